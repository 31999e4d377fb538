#include "storage/archive/archive_writer.hpp"

#include <charconv>

#include "common/error.hpp"
#include "storage/durability/block_files.hpp"
#include "storage/durability/checkpoint.hpp"
#include "storage/durability/encoding.hpp"

namespace firn::storage {
namespace {

bool is_archived_checkpoint(std::string_view name) {
  constexpr std::string_view prefix = "checkpoint-";
  return name.starts_with(prefix) && name.find_first_not_of("0123456789", prefix.size()) == std::string_view::npos;
}

// The checksum that a file in blocks/ is named after.
std::optional<uint64_t> checksum_in(std::string_view name) {
  constexpr size_t digits = 16;
  uint64_t checksum = 0;
  const char* end = name.data() + name.size();
  if (name.size() != digits || std::from_chars(name.data(), end, checksum, 16).ptr != end) return std::nullopt;
  return checksum;
}

void check_holds_nothing_else(FileSystem& files, const std::string& archive) {
  if (!files.exists(archive)) return;
  const bool has_manifest = files.exists(Manifest::path_in(archive));
  for (const std::string& name : files.list(archive)) {
    if (has_manifest || is_archived_checkpoint(name)) continue;
    if (name == "lock" || name == "blocks" || name == "manifest.new" || name == "lost+found") continue;
    throw SqlError(SqlState::ObjectNotInPrerequisiteState, "\"{}\" is neither empty nor a backup: it holds \"{}\"",
                   archive, name)
        .hint("Give each backup a directory of its own.");
  }
}

}  // namespace

ArchiveWriter::ArchiveWriter(std::string archive) : archive_(std::move(archive)), blocks_(blocks_path_in(archive_)) {
  check_holds_nothing_else(files_, archive_);
  lock_ = lock_directory(files_, archive_);
  try {
    if (files_.exists(Manifest::path_in(archive_))) earlier_ = Manifest::load(archive_);
  } catch (const SqlError& error) {
    throw SqlError(error).hint("If this is a damaged backup, remove the file, and the next backup will mend the rest.");
  }
  files_.make_directory(blocks_);
  find_blocks();
}

void ArchiveWriter::find_blocks() {
  for (const std::string& name : files_.list(blocks_)) {
    const std::optional<uint64_t> checksum = checksum_in(name);
    if (!checksum) continue;
    try {
      verify_block(block_path(blocks_, *checksum), *checksum);
      held_.insert(*checksum);
    } catch (const SqlError& error) {
      // A damaged block is copied again.
      if (error.state() != SqlState::DataCorrupted) throw;
    }
  }
}

void ArchiveWriter::add(std::string_view part) {
  if (!checkpoint_) {
    ByteReader in(part);
    begin(CopyHeader::decode(in));
  } else if (!awaited_blocks_.empty()) {
    add_block(part);
  } else {
    checkpoint_->add(part);
    manifest_.add_to_checksum(part);
  }
  ++progress_.parts;
  progress_.size_bytes += part.size();
}

void ArchiveWriter::begin(CopyHeader header) {
  if (earlier_ && earlier_->header.history.system_id() != header.history.system_id()) {
    throw SqlError(SqlState::ObjectNotInPrerequisiteState, "\"{}\" holds a backup of another database system", archive_)
        .hint("Choose another directory, or remove this one.");
  }
  manifest_ = {std::move(header), earlier_ ? earlier_->generation + 1 : 1};
  for (const CopyHeader::Block& block : manifest_.header.blocks) {
    if (held_.insert(block.checksum).second) awaited_blocks_.push_back(block.checksum);
  }
  progress_.expected_parts = 1 + awaited_blocks_.size() + manifest_.header.checkpoint_frames;
  checkpoint_.emplace(files_, archive_ + '/' + manifest_.checkpoint_name(), checkpoint_magic);
}

void ArchiveWriter::add_block(std::string_view bytes) {
  const uint64_t checksum = awaited_blocks_.front();
  awaited_blocks_.pop_front();
  const std::string draft = blocks_ + "/block.new";
  const std::unique_ptr<File> file = files_.open(draft, OpenMode::Replace);
  file->write(0, bytes);
  file->sync();
  verify_block(draft, checksum);
  files_.rename(draft, block_path(blocks_, checksum));
  ++progress_.new_blocks;
}

const Manifest& ArchiveWriter::finish() {
  check_stored(checkpoint_ && progress_.parts == progress_.expected_parts, "number of parts in a base copy");
  checkpoint_->finish();
  files_.sync_directory(blocks_);
  files_.sync_directory(archive_);
  manifest_.store(archive_);
  remove_leftovers();
  return manifest_;
}

void ArchiveWriter::remove_leftovers() const {
  for (const std::string& name : files_.list(archive_)) {
    if (is_archived_checkpoint(name) && name != manifest_.checkpoint_name()) files_.remove(archive_ + '/' + name);
  }
  std::set<uint64_t> needed;
  for (const CopyHeader::Block& block : manifest_.header.blocks) needed.insert(block.checksum);
  for (const std::string& name : files_.list(blocks_)) {
    const std::optional<uint64_t> checksum = checksum_in(name);
    if (checksum ? !needed.contains(*checksum) : name == "block.new") files_.remove(blocks_ + '/' + name);
  }
}

}  // namespace firn::storage
