// A BlockColumn reads one column of a DataBlock, whatever its encoding. The bytes of long values stay in the block, so
// results are valid as long as it is.
#pragma once

#include "common/types/value.hpp"
#include "storage/block/block_format.hpp"
#include "storage/block/selection.hpp"

namespace firn::storage {

class DataBlock;

class alignas(64) BlockColumn {
 public:
  // The header has to outlive it, and the bytes of the minimum and maximum are copied to `summaries`.
  BlockColumn(const DataBlock& block, const ColumnHeader& header, Arena& summaries);

  const DataBlock& block() const { return *block_; }
  // Its part of the block.
  std::string_view bytes() const;
  Type type() const { return header_->type(); }
  Encoding encoding() const { return encoding_; }
  uint32_t rows() const { return rows_; }
  uint32_t null_count() const { return header_->null_count; }
  bool has_nulls() const { return nulls_ != nullptr; }
  const DistinctSketch& sketch() const { return header_->sketch; }
  // NULL if all rows are, or if the type has no order.
  const Value& minimum() const { return minimum_; }
  const Value& maximum() const { return maximum_; }

  Value read(uint32_t row) const;
  // Starts to fetch what read() needs first, so that the misses of several columns overlap.
  void prefetch(uint32_t row) const {
    if (milestones_ != nullptr) prefetch_string(row);
    if (code_bytes_ > 0) return __builtin_prefetch(codes_ + size_t{row} * code_bytes_);
    if (encoding_ == Encoding::Strings) {
      for (const size_t end : {row, row + 1}) __builtin_prefetch(strings_ + end * string_bytes_);
    }
    if (encoding_ == Encoding::Plain) __builtin_prefetch(entries_ + size_t{row} * width_bytes(physical_));
  }
  // Writes the rows of a finished selection densely, at width_bytes() each; a NULL's value is zero. Returns whether it
  // wrote `nulls`, one byte a row: it leaves them alone if it knows that no row is NULL.
  bool unpack(const Selection& selection, void* values, uint8_t* nulls) const;

 private:
  friend class BlockFilter;

  static constexpr uint32_t rows_per_milestone = 128;

  // Guesses where the bytes are, rather than wait for their offset.
  void prefetch_string(uint32_t row) const {
    const uint32_t* around = milestones_ + row / rows_per_milestone;
    const size_t along_bytes = size_t{around[1] - around[0]} * (row % rows_per_milestone) / rows_per_milestone;
    const char* guess = strings_ + around[0] + along_bytes;
    for (const int offset : {-32, 32}) __builtin_prefetch(guess + offset);
  }
  void place_milestones(Arena& summaries);
  const char* codes_at(size_t row) const { return codes_ + row * code_bytes_; }
  ColumnData plain_values() const { return {type(), entries_, width_bytes(physical_)}; }
  uint64_t code(uint32_t row) const;
  Datum above_base(uint64_t distance) const;
  Datum entry(const char* entries, size_t index) const;
  Datum string(uint32_t row) const;
  std::span<const uint32_t> run_ends() const { return {reinterpret_cast<const uint32_t*>(codes_), run_count_}; }
  size_t run_of(uint32_t row) const;
  int64_t ramp_value(size_t run, uint32_t row) const;
  void unpack_runs(const Selection& selection, void* values) const;
  void unpack_values(const Selection& selection, void* values) const;
  void unpack_single(uint32_t count, void* values) const;
  void unpack_dictionary(const Selection& selection, void* values) const;
  void unpack_strings(const Selection& selection, Datum* values) const;

  // All that a point read needs comes first, in one cache line.
  Encoding encoding_;
  Physical physical_;
  uint8_t code_bytes_;
  uint8_t scale_ = 0;
  uint32_t string_bytes_ = 0;  // Of each, if they are equally long.
  int64_t base_ = 0;           // What code 0 means when truncated or stepped.
  const uint64_t* nulls_ = nullptr;
  const char* codes_;
  const char* entries_;
  const char* strings_;
  const uint32_t* milestones_ = nullptr;  // Some of the strings' offsets: few enough to stay in the cache.
  uint32_t run_count_ = 0;

  uint64_t step_ = 1;
  const DataBlock* block_;
  const ColumnHeader* header_;
  std::span<const LookupEntry> lookup_;
  uint32_t rows_;
  Value minimum_ = Value::null();
  Value maximum_ = Value::null();
};

}  // namespace firn::storage
