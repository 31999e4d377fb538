// The life of the server process.
#pragma once

#include <functional>
#include <string>

#include "engine/settings/settings.hpp"

namespace firn::server {

// Reads the settings anew. Throws SqlError.
using SettingsSource = std::function<engine::Settings()>;

// Opens the data directory and serves clients until SIGTERM or SIGINT; the calling thread becomes the acceptor. Call it
// before any other thread exists. Throws SqlError if the server cannot start.
void serve(const std::string& data_directory, const engine::Settings& settings, const SettingsSource& source);

}  // namespace firn::server
