#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include <unistd.h>

#include "common/error.hpp"
#include "server/config/command_line.hpp"
#include "server/replication/backup.hpp"
#include "server/runtime/server.hpp"

namespace {

// By its path if that is still there, so that the process keeps its name.
[[noreturn]] void start_again(char** argv) {
  constexpr const char* self = "/proc/self/exe";
  ::execv(std::filesystem::read_symlink(self).c_str(), argv);
  ::execv(self, argv);
  throw firn::SqlError(firn::SqlState::SystemError, "could not restart; start the server again");
}

}  // namespace

int main(int argc, char** argv) {
  using firn::server::CommandLine;
  try {
    const std::span<const char* const> arguments(argv + 1, argv + argc);
    const CommandLine command = firn::server::parse_command_line(arguments);
    switch (command.action) {
      case CommandLine::Action::PrintHelp:
        fmt::print("{}", firn::server::usage());
        break;
      case CommandLine::Action::PrintVersion:
        fmt::print("firn {}\n", FIRN_VERSION);
        break;
      case CommandLine::Action::Serve:
        if (firn::server::serve(command, [&] { return firn::server::parse_command_line(arguments).settings; }) ==
            firn::server::Ending::WantsRestart)
          start_again(argv);
        break;
      case CommandLine::Action::Backup:
        firn::server::back_up(*command.backup_of, command.archive);
        break;
      case CommandLine::Action::Verify:
        firn::server::verify_backup(command.archive);
        break;
      case CommandLine::Action::Restore:
        firn::server::restore_backup(command.archive, command.data_directory);
        break;
    }
    return EXIT_SUCCESS;
  } catch (...) {
    const firn::Diagnostic failure = firn::diagnose(std::current_exception());
    fmt::print(stderr, "firn: {}\n", failure.message);
    for (const std::string& advice : {failure.detail, failure.hint}) {
      if (!advice.empty()) fmt::print(stderr, "{}\n", advice);
    }
    return EXIT_FAILURE;
  }
}
