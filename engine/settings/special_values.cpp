#include "engine/settings/special_values.hpp"

#include <bit>

#include "engine/settings/encodings.hpp"
#include "engine/settings/standby_names.hpp"
#include "engine/settings/value_syntax.hpp"

namespace firn::engine {
namespace {

std::optional<DateStyle> date_style_of(std::string_view word) {
  if (word == "iso") return DateStyle::Iso;
  if (word == "sql") return DateStyle::Sql;
  if (word.starts_with("postgres")) return DateStyle::Postgres;
  if (word == "german") return DateStyle::German;
  return std::nullopt;
}

std::optional<DateOrder> date_order_of(std::string_view word) {
  if (word == "mdy" || word == "us" || word.starts_with("noneuro")) return DateOrder::Mdy;
  if (word == "dmy" || word.starts_with("euro")) return DateOrder::Dmy;
  if (word == "ymd") return DateOrder::Ymd;
  return std::nullopt;
}

}  // namespace

std::string store_chunk_rows(SettingValues& values, std::string_view text) {
  const int64_t rows = parse_integer("firn.chunk_rows", text, {.min = 64, .max = 1 << 16});
  if (!std::has_single_bit(static_cast<uint64_t>(rows))) {
    throw invalid_value("firn.chunk_rows", text).hint("Choose a power of two.");
  }
  values.chunk_rows = rows;
  return std::to_string(rows);
}

std::string store_client_encoding(SettingValues& values, std::string_view text) {
  const Encoding* encoding = find_encoding(text);
  if (encoding == nullptr || !encoding->extends_ascii) throw invalid_value("client_encoding", text);
  values.client_encoding = encoding->needs_conversion() ? encoding : nullptr;
  return std::string(encoding->name);
}

std::string store_date_style(SettingValues& values, std::string_view text) {
  std::optional<DateStyle> style;
  std::optional<DateOrder> order;
  const auto choose = [&](auto& chosen, auto next) {
    if (chosen && next && chosen != next) throw invalid_value("DateStyle", text).detail("Its words conflict.");
    if (next) chosen = next;
    return next.has_value();
  };
  for (const std::string& word : parse_list("DateStyle", lower_case(text), ListCase::Keep)) {
    if (!choose(style, date_style_of(word)) && !choose(order, date_order_of(word))) {
      throw invalid_value("DateStyle", text).detail("\"{}\" is neither a style nor an order of fields.", word);
    }
  }
  if (style == DateStyle::German && !order) order = DateOrder::Dmy;
  FormatSettings& format = values.format;
  format.date_style = style.value_or(format.date_style);
  format.date_order = order.value_or(format.date_order);
  constexpr std::string_view styles[] = {"ISO", "SQL", "Postgres", "German"};
  constexpr std::string_view orders[] = {"MDY", "DMY", "YMD"};
  return fmt::format("{}, {}", styles[static_cast<size_t>(format.date_style)],
                     orders[static_cast<size_t>(format.date_order)]);
}

std::string store_extra_float_digits(SettingValues& values, std::string_view text) {
  const int64_t digits = parse_integer("extra_float_digits", text, {.min = -15, .max = 3});
  values.format.extra_float_digits = static_cast<int8_t>(digits);
  return std::to_string(digits);
}

std::string store_listen_addresses(SettingValues& values, std::string_view text) {
  values.listen_addresses = parse_list("listen_addresses", text, ListCase::FoldUnquoted);
  return std::string(text);
}

std::string store_search_path(SettingValues& values, std::string_view text) {
  values.search_path = parse_list("search_path", text, ListCase::FoldUnquoted);
  return std::string(text);
}

std::string store_socket_directories(SettingValues& values, std::string_view text) {
  values.unix_socket_directories = parse_list("unix_socket_directories", text, ListCase::Keep);
  return std::string(text);
}

std::string store_standby_names(SettingValues& values, std::string_view text) {
  StandbyNames::parse(text);
  return values.synchronous_standby_names = text;
}

// Replies leave in the order of the log, so "local" and "remote_write" could not overtake "on", and mean the same.
std::string store_synchronous_commit(SettingValues& values, std::string_view text) {
  static const SettingDefinition levels{
      "synchronous_commit", "on",
      setting::Choice{{"off", "on", "local", "remote_write", "remote_apply"}, [](SettingValues& into, size_t option) {
                        into.synchronous_commit = option != 0;
                        into.commit_awaits_replay = option == 4;
                      }}};
  return store_setting(levels, text, values);
}

std::string store_time_zone(SettingValues& values, std::string_view text) {
  const TimeZone* zone = find_time_zone(text);
  if (zone == nullptr) throw invalid_value("TimeZone", text);
  values.format.time_zone = zone;
  return std::string(time_zone_name(zone));
}

}  // namespace firn::engine
