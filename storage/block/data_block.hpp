// A DataBlock is the compressed form of some columns of one cold chunk. It never changes, so any thread or forked
// snapshot reads it without a lock. It knows nothing about deleted rows: callers check visibility.
#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "common/file/file_system.hpp"
#include "common/memory/arena.hpp"
#include "storage/block/block_column.hpp"
#include "storage/block/column_data.hpp"

namespace firn::storage {

class DataBlock {
 public:
  // Compresses from 1 to max_block_rows rows into private memory. The block refers to none of the input's bytes.
  static std::unique_ptr<DataBlock> build(std::span<const ColumnData> columns, uint32_t rows);
  // Maps a stored block after checking all of it. Throws XX001 naming the file.
  static std::unique_ptr<DataBlock> open(FileSystem& files, const std::string& path);
  // Writes and syncs the file, but not its directory. Returns the same block mapped from there, which costs a fork
  // next to nothing.
  std::unique_ptr<DataBlock> store(FileSystem& files, const std::string& path) const;

  // These, and the columns' counts, bounds and sketches, stay in memory when the block is evicted.
  uint32_t rows() const { return header_.rows; }
  size_t column_count() const { return columns_.size(); }
  // In the order given to build().
  const BlockColumn& column(size_t index) const { return columns_[index]; }
  size_t size_bytes() const { return header_.size_bytes; }
  uint64_t checksum() const { return header_.checksum; }
  std::string_view bytes() const { return bytes_; }

  size_t resident_bytes() const { return memory_->resident_bytes(); }
  // Leaves the block on disk. It reads as before, and what is read comes back.
  void evict() const;
  // A scan is about to read this column.
  void will_scan(const BlockColumn& column) const;
  // Whether one has done so since the last call.
  bool take_use() const { return was_scanned_.exchange(false, std::memory_order_relaxed); }

 private:
  explicit DataBlock(std::unique_ptr<MappedFile> memory);

  std::unique_ptr<MappedFile> memory_;
  std::string_view bytes_;
  BlockHeader header_;
  std::vector<ColumnHeader> column_headers_;
  Arena summaries_;
  std::vector<BlockColumn> columns_;
  mutable std::atomic<bool> was_evicted_ = false;
  mutable std::atomic<bool> was_scanned_ = false;
};

}  // namespace firn::storage
