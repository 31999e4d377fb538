// What SIGHUP and pg_reload_conf() do: read the settings and the certificate again, and put them in force.
#pragma once

#include "server/runtime/acceptor.hpp"
#include "server/runtime/server.hpp"

namespace firn::server {

// Throws SqlError if TLS cannot be had as the settings ask for it.
Acceptor::Rules login_rules(const std::string& data_directory, const engine::SettingValues& settings);

// On the acceptor's thread. After any mistake it logs why, and changes nothing.
void reload(const std::string& data_directory, const SettingsSource& source, engine::Engine& engine,
            Acceptor& acceptor);

}  // namespace firn::server
