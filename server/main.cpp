#include <cstdio>
#include <cstdlib>

#include "common/error.hpp"
#include "server/config/command_line.hpp"
#include "server/runtime/server.hpp"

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
        firn::server::serve(command.data_directory, command.settings,
                            [&] { return firn::server::parse_command_line(arguments).settings; });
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
