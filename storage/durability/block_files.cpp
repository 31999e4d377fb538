#include "storage/durability/block_files.hpp"

#include <algorithm>
#include <charconv>

#include <spdlog/spdlog.h>

#include "common/error.hpp"

namespace firn::storage {

StoredBlock::~StoredBlock() {
  files_->stored_bytes_ -= block_->size_bytes();
  files_->release(number_);
}

std::string block_path(const std::string& directory, uint64_t number) {
  return fmt::format("{}/{:016x}", directory, number);
}

std::shared_ptr<StoredBlock> BlockFiles::open(uint64_t number, uint64_t checksum) {
  std::unique_ptr<DataBlock> block = DataBlock::open(files_, path_of(number));
  if (block->checksum() != checksum) {
    throw SqlError(SqlState::DataCorrupted, "file \"{}\" is not the block that the checkpoint refers to",
                   path_of(number));
  }
  return adopt(number, std::move(block));
}

std::shared_ptr<StoredBlock> BlockFiles::adopt(uint64_t number, std::unique_ptr<DataBlock> block) {
  auto stored = std::make_shared<StoredBlock>(shared_from_this(), number, std::move(block));
  stored_bytes_ += stored->block().size_bytes();
  const std::lock_guard lock(mutex_);
  in_use_.emplace(number, stored);
  return stored;
}

void BlockFiles::finish_recovery() {
  files_.make_directory(directory_);
  for (const std::string& name : files_.list(directory_)) {
    uint64_t number = 0;
    if (std::from_chars(name.data(), name.data() + name.size(), number, 16).ptr != name.data() + name.size()) continue;
    next_number_ = std::max(next_number_, number + 1);
    // The checkpoint may refer to a block that the log has made obsolete.
    if (!in_use_.contains(number) && std::ranges::count(obsolete_, number) == 0) unneeded_.push_back(number);
  }
  checkpointed_below_ = next_number_;
  remove_unneeded();
}

std::shared_ptr<StoredBlock> BlockFiles::store(const DataBlock& block) {
  std::unique_lock lock(mutex_);
  const uint64_t number = next_number_++;
  lock.unlock();
  try {
    return adopt(number, block.store(files_, path_of(number)));
  } catch (...) {
    release(number);
    throw;
  }
}

void BlockFiles::release(uint64_t number) {
  std::lock_guard lock(mutex_);
  in_use_.erase(number);
  (number < checkpointed_below_ ? obsolete_ : unneeded_).push_back(number);
}

void BlockFiles::remove_unneeded(const std::function<void()>& between_files) {
  for (std::unique_lock lock(mutex_); !unneeded_.empty(); lock.lock()) {
    const uint64_t number = unneeded_.back();
    unneeded_.pop_back();
    lock.unlock();
    try {
      files_.remove(path_of(number));
    } catch (const SqlError& error) {
      spdlog::warn("{}; the next start will try again", error.what());
    }
    if (between_files) between_files();
  }
}

uint64_t BlockFiles::begin_checkpoint() {
  std::lock_guard lock(mutex_);
  checkpointed_below_ = next_number_;
  return obsolete_.size();
}

void BlockFiles::finish_checkpoint(uint64_t obsolete_count) {
  {
    std::lock_guard lock(mutex_);
    const auto end = obsolete_.begin() + static_cast<ptrdiff_t>(obsolete_count);
    unneeded_.insert(unneeded_.end(), obsolete_.begin(), end);
    obsolete_.erase(obsolete_.begin(), end);
  }
  remove_unneeded();
}

}  // namespace firn::storage
