// A DataBlock is the compressed form of some columns of one cold chunk. It never changes, so any thread or forked
// snapshot reads it without a lock. It knows nothing about deleted rows: callers check visibility.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "common/file/file_system.hpp"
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

  uint32_t rows() const { return header().rows; }
  size_t column_count() const { return columns_.size(); }
  // In the order given to build().
  const BlockColumn& column(size_t index) const { return columns_[index]; }
  std::string_view bytes() const { return memory_->bytes(); }
  size_t size_bytes() const { return header().size_bytes; }
  uint64_t checksum() const { return header().checksum; }

 private:
  explicit DataBlock(std::unique_ptr<MappedFile> memory);
  const BlockHeader& header() const { return *header_; }

  std::unique_ptr<MappedFile> memory_;
  const BlockHeader* header_;
  std::vector<BlockColumn> columns_;
};

}  // namespace firn::storage
