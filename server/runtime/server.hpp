// The life of the server process.
#pragma once

#include <functional>

#include "server/config/command_line.hpp"

namespace firn::server {

// Reads the settings anew. Throws SqlError.
using SettingsSource = std::function<engine::Settings()>;

enum class Ending : uint8_t { Stopped, WantsRestart /* a standby has a new copy of its data to open */ };

// Opens the data directory and serves clients until SIGTERM or SIGINT; the calling thread becomes the acceptor. Call it
// before any other thread exists. Throws SqlError if the server cannot start.
Ending serve(const CommandLine& command, const SettingsSource& source);

}  // namespace firn::server
