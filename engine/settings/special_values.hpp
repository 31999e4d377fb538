// The settings that have a syntax of their own. Each function is a setting::String::store.
#pragma once

#include <string>
#include <string_view>

#include "engine/settings/setting_values.hpp"

namespace firn::engine {

std::string store_chunk_rows(SettingValues& values, std::string_view text);
std::string store_client_encoding(SettingValues& values, std::string_view text);
std::string store_date_style(SettingValues& values, std::string_view text);
std::string store_extra_float_digits(SettingValues& values, std::string_view text);
std::string store_listen_addresses(SettingValues& values, std::string_view text);
std::string store_search_path(SettingValues& values, std::string_view text);
std::string store_socket_directories(SettingValues& values, std::string_view text);
std::string store_standby_names(SettingValues& values, std::string_view text);
std::string store_synchronous_commit(SettingValues& values, std::string_view text);
std::string store_time_zone(SettingValues& values, std::string_view text);

}  // namespace firn::engine
