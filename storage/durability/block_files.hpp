// Each Data Block is one numbered file, written once. The file goes when no chunk uses the block and no checkpoint can
// refer to it. Any thread may call.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "storage/block/data_block.hpp"

namespace firn::storage {

class BlockFiles;

std::string block_path(const std::string& directory, uint64_t number);

class StoredBlock {
 public:
  StoredBlock(std::shared_ptr<BlockFiles> files, uint64_t number, std::unique_ptr<DataBlock> block)
      : files_(std::move(files)), number_(number), block_(std::move(block)) {}
  ~StoredBlock();

  uint64_t number() const { return number_; }
  const DataBlock& block() const { return *block_; }

 private:
  friend class BlockFiles;

  std::shared_ptr<BlockFiles> files_;
  uint64_t number_;
  std::unique_ptr<DataBlock> block_;
  // As of the last BlockFiles::keep_within().
  uint64_t resident_bytes_ = UINT64_MAX;
  uint64_t used_in_round_ = 0;
};

class BlockFiles : public std::enable_shared_from_this<BlockFiles> {
 public:
  BlockFiles(FileSystem& files, std::string directory) : files_(files), directory_(std::move(directory)) {}

  // For recovery. Throws XX001 unless the file holds the block with this checksum.
  std::shared_ptr<StoredBlock> open(uint64_t number, uint64_t checksum);
  // Ends recovery by removing the files that it has not opened.
  void finish_recovery();

  std::shared_ptr<StoredBlock> store(const DataBlock& block);
  // Removing waits for the disk, so it is not done where blocks die, which may be under a token.
  void remove_unneeded(const std::function<void()>& between_files = {});

  // Evicts the blocks that have gone unused for longest, until the rest fit. One thread calls it, every so often.
  void keep_within(uint64_t budget_bytes);

  // Returns what to pass to finish_checkpoint() once it has replaced the previous one.
  uint64_t begin_checkpoint();
  void finish_checkpoint(uint64_t obsolete_count);
  const std::string& directory() const { return directory_; }

 private:
  friend class StoredBlock;

  std::string path_of(uint64_t number) const { return block_path(directory_, number); }
  std::shared_ptr<StoredBlock> adopt(uint64_t number, std::unique_ptr<DataBlock> block);
  void release(uint64_t number);
  std::vector<std::shared_ptr<StoredBlock>> blocks_in_use();

  FileSystem& files_;
  const std::string directory_;
  std::mutex mutex_;
  uint64_t next_number_ = 1;
  uint64_t checkpointed_below_ = UINT64_MAX;  // No checkpoint refers to this number or a later one.
  std::map<uint64_t, std::weak_ptr<StoredBlock>> in_use_;
  std::atomic<uint64_t> stored_bytes_ = 0;  // Of those.
  uint64_t round_ = 0;
  std::vector<uint64_t> obsolete_;  // Unused, but perhaps part of a checkpoint. Oldest first.
  std::vector<uint64_t> unneeded_;
};

}  // namespace firn::storage
