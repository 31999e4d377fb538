#include "server/runtime/reload.hpp"

#include <spdlog/spdlog.h>

#include "engine/settings/definitions.hpp"
#include "server/runtime/logging.hpp"

namespace firn::server {
namespace {

void log_differences(const engine::Settings& before, const engine::Settings& wanted) {
  for (const engine::SettingDefinition& definition : engine::setting_definitions()) {
    const std::optional<std::string> value = wanted.show(definition.name);
    if (value == before.show(definition.name) || definition.scope == engine::setting::Scope::Fixed) continue;
    if (definition.scope == engine::setting::Scope::Server) {
      spdlog::warn("{} cannot be changed without restarting the server", definition.name);
    } else {
      spdlog::info("{} is now \"{}\"", definition.name, value.value_or(""));
    }
  }
}

}  // namespace

Acceptor::Rules login_rules(const std::string& data_directory, const engine::SettingValues& settings) {
  if (settings.require_tls && !settings.ssl)
    throw SqlError(SqlState::ConfigFileError, "firn.require_tls needs ssl = on");
  const auto resolved = [&](const std::string& path) {
    return path.starts_with('/') ? path : data_directory + '/' + path;
  };
  Acceptor::Rules rules{.requires_tls = settings.require_tls, .login_timeout_ms = settings.authentication_timeout_ms};
  if (settings.ssl)
    rules.tls = std::make_shared<const TlsContext>(resolved(settings.ssl_cert_file), resolved(settings.ssl_key_file));
  return rules;
}

void reload(const std::string& data_directory, const SettingsSource& source, engine::Engine& engine,
            Acceptor& acceptor) {
  // OpenSSL and the time zones take locks that a snapshot process needs.
  engine.without_fork([&] {
    try {
      const engine::Settings wanted = source();
      acceptor.set_rules(login_rules(data_directory, wanted.values()));
      set_log_level(wanted.values().log_min_messages);
      log_differences(engine.reconfigure(wanted), wanted);
      spdlog::info("reloaded the configuration");
    } catch (const SqlError& error) {
      spdlog::error("the configuration stays as it was: {}", error.what());
    }
  });
}

}  // namespace firn::server
