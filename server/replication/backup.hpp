// The commands `firn backup`, `verify` and `restore`. They print their progress and their result, and throw SqlError.
#pragma once

#include <string>

#include "storage/archive/archive_writer.hpp"

namespace firn::server {

class Link;

void back_up(const std::string& conninfo, const std::string& archive);
void verify_backup(const std::string& archive);
void restore_backup(const std::string& archive, const std::string& data_directory);

// Asks for a base copy and completes the archive with it. A standby starts in this way too.
const storage::Manifest& fetch_base_copy(Link& link, storage::ArchiveWriter& archive, bool for_standby);

}  // namespace firn::server
