// The ways from an archive (manifest.hpp) to a data directory. None writes to a backup.
#pragma once

#include "common/function_ref.hpp"
#include "storage/archive/manifest.hpp"

namespace firn::storage {

using ReportProgress = FunctionRef<void(uint64_t done, uint64_t total)>;

// Reads every byte that the copy needs. Throws XX001 or 58P01, naming the first file that is damaged or missing.
Manifest verify_archive(const std::string& archive, ReportProgress report);

// Verifies the archive and makes a data directory of it. That has to be missing or empty, and no server starts on it
// unless this has finished.
Manifest restore_archive(const std::string& archive, const std::string& directory, ReportProgress report);

// A standby receives its base copy as an archive within its data directory, so that the old data stays until the new is
// whole. The caller of these has locked the directory, and no store has it open.
std::string incoming_path_in(const std::string& directory);
bool holds_data(const std::string& directory);
// Replaces a standby's data by a finished copy, if there is one. After a crash it starts again.
void install_incoming_copy(const std::string& directory);

}  // namespace firn::storage
