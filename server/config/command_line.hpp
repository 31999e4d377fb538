// The arguments of the firn program. The configuration file is read first, and --port and --set override it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/settings/settings.hpp"

namespace firn::server {

struct CommandLine {
  enum class Action : uint8_t { Serve, Backup, Verify, Restore, PrintHelp, PrintVersion };

  Action action = Action::Serve;
  std::string data_directory;
  engine::Settings settings;
  std::optional<std::string> standby_of;  // A connection string, like the next.
  std::optional<std::string> backup_of;
  std::string archive;
};

// `arguments` leaves out the program's name. Throws SqlError.
CommandLine parse_command_line(std::span<const char* const> arguments);

std::string_view usage();

}  // namespace firn::server
