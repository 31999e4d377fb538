#include "storage/archive/restore.hpp"

#include <filesystem>

#include "common/error.hpp"
#include "storage/durability/block_files.hpp"
#include "storage/durability/checkpoint.hpp"
#include "storage/durability/framed_file.hpp"
#include "storage/log/redo_log.hpp"

namespace firn::storage {
namespace {

void verify_checkpoint(const std::string& path, const Manifest& manifest) {
  const FramedReader reader(system_files(), path, checkpoint_magic);
  Manifest found;
  for (size_t index = 0; index < reader.frame_count(); ++index) {
    reader.read(index, [&](std::string_view frame) { found.add_to_checksum(frame); });
  }
  if (found.checkpoint_checksum == manifest.checkpoint_checksum) return;
  throw SqlError(SqlState::DataCorrupted, "file \"{}\" is not the checkpoint that the manifest describes", path);
}

void copy_durably(const std::string& from, const std::string& to) {
  const std::unique_ptr<File> file = system_files().open(to, OpenMode::Replace);
  file->write(0, system_files().map(from)->bytes());
  file->sync();
}

// Neither blocks nor checkpoints are ever written in place.
void link_or_copy(const std::string& from, const std::string& to) {
  std::error_code failure;
  std::filesystem::create_hard_link(from, to, failure);
  if (failure) copy_durably(from, to);
}

void remove_tree(const std::string& path) {
  std::error_code failure;
  std::filesystem::remove_all(path, failure);
  if (failure) throw SqlError(SqlState::IoError, "could not remove \"{}\": {}", path, failure.message());
}

// The log comes first and the control file last: a directory with only the one is refused.
void unpack(const std::string& archive, const Manifest& manifest, const std::string& directory, Role role,
            ReportProgress report) {
  FileSystem& files = system_files();
  const auto place = role == Role::Standby ? link_or_copy : copy_durably;
  const CopyHeader& header = manifest.header;
  {
    const RedoLog empty(files, log_path_in(directory), header.lsn);
  }
  files.make_directory(blocks_path_in(directory));
  uint64_t done = 0;
  for (const CopyHeader::Block& block : header.blocks) {
    place(block_path(blocks_path_in(archive), block.checksum), block_path(blocks_path_in(directory), block.number));
    report(++done, header.blocks.size() + 1);
  }
  files.sync_directory(blocks_path_in(directory));
  place(archive + '/' + manifest.checkpoint_name(), checkpoint_path_in(directory));
  LineageFile(files, directory).adopt(header.history, role);
  write_control_file(files, directory, header.geometry);
  report(++done, header.blocks.size() + 1);
}

void check_is_empty(const std::string& directory) {
  if (!system_files().exists(directory)) return;
  for (const std::string& name : system_files().list(directory)) {
    if (name == "lock" || name == "lost+found") continue;
    throw SqlError(SqlState::ObjectNotInPrerequisiteState, "directory \"{}\" is not empty", directory)
        .hint("Restore into a new directory, or move this one away first.");
  }
}

}  // namespace

Manifest verify_archive(const std::string& archive, ReportProgress report) {
  Manifest manifest = Manifest::load(archive);
  const uint64_t total = manifest.header.blocks.size() + 1;
  uint64_t done = 0;
  for (const CopyHeader::Block& block : manifest.header.blocks) {
    verify_block(block_path(blocks_path_in(archive), block.checksum), block.checksum);
    report(++done, total);
  }
  verify_checkpoint(archive + '/' + manifest.checkpoint_name(), manifest);
  report(total, total);
  return manifest;
}

Manifest restore_archive(const std::string& archive, const std::string& directory, ReportProgress report) {
  check_is_empty(directory);
  Manifest manifest = verify_archive(archive, [&](uint64_t done, uint64_t total) { report(done, 2 * total); });
  const std::unique_ptr<File> lock = lock_directory(system_files(), directory);
  check_is_empty(directory);
  unpack(archive, manifest, directory, Role::Restored,
         [&](uint64_t done, uint64_t total) { report(total + done, 2 * total); });
  return manifest;
}

std::string incoming_path_in(const std::string& directory) { return directory + "/incoming"; }

bool holds_data(const std::string& directory) {
  FileSystem& files = system_files();
  return files.exists(control_path_in(directory)) || files.exists(log_path_in(directory)) ||
         files.exists(checkpoint_path_in(directory));
}

void install_incoming_copy(const std::string& directory) {
  FileSystem& files = system_files();
  const std::string archive = incoming_path_in(directory);
  const bool is_whole = files.exists(control_path_in(directory));
  // It was promoted while the copy came in.
  if (is_whole && files.exists(archive) && LineageFile(files, directory).get().role != Role::Standby)
    return remove_tree(archive);
  if (!files.exists(Manifest::path_in(archive))) return;

  const auto quietly = [](uint64_t, uint64_t) {};
  const Manifest manifest = verify_archive(archive, quietly);
  files.remove(control_path_in(directory));
  files.sync_directory(directory);
  for (const auto path_in : {checkpoint_path_in, blocks_path_in, log_path_in}) remove_tree(path_in(directory));
  unpack(archive, manifest, directory, Role::Standby, quietly);
  files.remove(Manifest::path_in(archive));
  files.sync_directory(archive);
  remove_tree(archive);
}

}  // namespace firn::storage
