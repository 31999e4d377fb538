#include "server/config/command_line.hpp"

#include <utility>
#include <vector>

#include "server/config/config_file.hpp"

namespace firn::server {
namespace {

SqlError misuse(std::string_view message) {
  return SqlError(SqlState::SyntaxError, "{}", message).hint("Run firn --help for the options.");
}

// The two sides of the first equals sign.
std::optional<std::pair<std::string_view, std::string_view>> split_assignment(std::string_view text) {
  const size_t equals = text.find('=');
  if (equals == std::string_view::npos) return std::nullopt;
  return std::pair(text.substr(0, equals), text.substr(equals + 1));
}

}  // namespace

CommandLine parse_command_line(std::span<const char* const> arguments) {
  CommandLine command;
  std::vector<std::pair<std::string_view, std::string_view>> overrides;
  for (size_t i = 0; i < arguments.size(); ++i) {
    const auto joined = split_assignment(arguments[i]);
    const std::string_view option = joined ? joined->first : arguments[i];
    const auto value = [&]() -> std::string_view {
      if (joined) return joined->second;
      if (++i == arguments.size()) throw misuse(fmt::format("{} needs a value", option));
      return arguments[i];
    };
    if (option == "--help" || option == "-h") return {CommandLine::Action::PrintHelp};
    if (option == "--version") return {CommandLine::Action::PrintVersion};
    if (option == "--data-dir") {
      command.data_directory = value();
    } else if (option == "--port") {
      overrides.emplace_back("port", value());
    } else if (option == "--config") {
      load_config_file(std::string(value()), command.settings);
    } else if (option == "--set") {
      const auto assignment = split_assignment(value());
      if (!assignment) throw misuse("--set needs name=value");
      overrides.push_back(*assignment);
    } else if (option == "--standby-of") {
      throw not_supported("running as a standby");
    } else {
      throw misuse(fmt::format("unknown option \"{}\"", option));
    }
  }
  if (command.data_directory.empty()) throw misuse("--data-dir is missing");
  for (const auto& [name, value] : overrides) command.settings.configure(name, value);
  return command;
}

std::string_view usage() {
  return R"(Usage: firn --data-dir DIR [--port N] [--config FILE] [--set name=value]...

Runs a main-memory SQL server that speaks PostgreSQL's protocol, until SIGTERM or Ctrl-C.
SIGHUP makes it read its settings and its certificate again.

  --data-dir DIR    where the data is kept; made if it is missing
  --port N          TCP port (default 5432)
  --config FILE     file of settings; conf/firn.conf lists them all
  --set name=value  one setting, which overrides the file
  --version         print the version
  --help            print this text
)";
}

}  // namespace firn::server
