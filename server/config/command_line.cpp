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

using Action = CommandLine::Action;

// Takes the subcommand, if there is one, off the arguments.
Action take_action(std::span<const char* const>& arguments) {
  const std::pair<std::string_view, Action> subcommands[] = {
      {"backup", Action::Backup}, {"verify", Action::Verify}, {"restore", Action::Restore}};
  for (const auto& [name, action] : subcommands) {
    if (arguments.empty() || arguments.front() != name) continue;
    arguments = arguments.subspan(1);
    return action;
  }
  return Action::Serve;
}

void check_is_complete(const CommandLine& command) {
  if (command.action != Action::Serve && command.archive.empty()) throw misuse("the backup's directory is missing");
  if (command.action == Action::Backup && !command.backup_of) throw misuse("--connect is missing");
  if ((command.action == Action::Serve || command.action == Action::Restore) && command.data_directory.empty())
    throw misuse("--data-dir is missing");
}

}  // namespace

CommandLine parse_command_line(std::span<const char* const> arguments) {
  CommandLine command{.action = take_action(arguments)};
  const bool serves = command.action == Action::Serve;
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
    if (option == "--data-dir" && (serves || command.action == Action::Restore)) {
      command.data_directory = value();
    } else if (option == "--port" && serves) {
      overrides.emplace_back("port", value());
    } else if (option == "--config" && serves) {
      load_config_file(std::string(value()), command.settings);
    } else if (option == "--set" && serves) {
      const auto assignment = split_assignment(value());
      if (!assignment) throw misuse("--set needs name=value");
      overrides.push_back(*assignment);
    } else if (option == "--standby-of" && serves) {
      command.standby_of = value();
    } else if (option == "--connect" && command.action == Action::Backup) {
      command.backup_of = value();
    } else if (!serves && !option.starts_with('-') && command.archive.empty()) {
      command.archive = arguments[i];
    } else {
      throw misuse(fmt::format("unknown option \"{}\"", option));
    }
  }
  check_is_complete(command);
  for (const auto& [name, value] : overrides) command.settings.configure(name, value);
  return command;
}

std::string_view usage() {
  return R"(Usage: firn --data-dir DIR [--port N] [--config FILE] [--set name=value]... [--standby-of CONNINFO]
       firn backup BACKUP_DIR --connect CONNINFO
       firn verify BACKUP_DIR
       firn restore BACKUP_DIR --data-dir DIR

Runs a main-memory SQL server that speaks PostgreSQL's protocol, until SIGTERM or Ctrl-C.
SIGHUP makes it read its settings and its certificate again.

  --data-dir DIR    where the data is kept; made if it is missing
  --port N          TCP port (default 5432)
  --config FILE     file of settings; conf/firn.conf lists them all
  --set name=value  one setting, which overrides the file
  --standby-of CONNINFO
                    follow the server that this libpq connection string names
  --version         print the version
  --help            print this text

backup copies a running server, and only its new blocks if BACKUP_DIR holds an earlier backup.
verify checks every byte of a backup. restore makes a new data directory of it.
)";
}

}  // namespace firn::server
