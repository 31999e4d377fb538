// A Selection is the rows that are still wanted from one stretch of a chunk. Filters clear bits of its mask, then
// finish() lists what is left, for unpacking.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

namespace firn::storage {

// Rows of one chunk.
struct RowRange {
  uint32_t begin = 0;
  uint32_t end = 0;

  bool empty() const { return begin >= end; }
};

class Selection {
 public:
  static constexpr uint32_t max_rows = 1024;
  static constexpr uint32_t word_rows = 64;

  // Selects all of `rows` rows from `first` on, which is a multiple of word_rows.
  void reset(uint32_t first, uint32_t rows);
  uint32_t first() const { return first_; }
  uint32_t rows() const { return rows_; }

  // Bit i stands for row first() + i. Callers may clear bits, and set those below rows().
  std::span<uint64_t> mask() { return {mask_.data(), (rows_ + word_rows - 1) / word_rows}; }
  std::span<const uint64_t> mask() const { return {mask_.data(), (rows_ + word_rows - 1) / word_rows}; }
  bool contains(uint32_t offset) const { return (mask_[offset / word_rows] >> offset % word_rows & 1) != 0; }
  void add(uint32_t offset) { mask_[offset / word_rows] |= uint64_t{1} << offset % word_rows; }
  void remove(uint32_t offset) { mask_[offset / word_rows] &= ~(uint64_t{1} << offset % word_rows); }
  void remove_range(uint32_t begin_offset, uint32_t end_offset);
  bool is_empty() const;
  // Valid without finish(), and slower than size().
  uint32_t count() const;
  // Both take a bitmap over the whole chunk.
  void keep_marked(const uint64_t* bitmap);
  void remove_marked(const uint64_t* bitmap);
  void clear() { mask_.fill(0); }
  // Calls `test` with the offset from first() of each selected row.
  template <class Test>
  void keep_if(Test test) {
    uint32_t base = 0;
    for (uint64_t& word : mask()) {
      uint64_t kept = 0;
      for (uint64_t left = word; left != 0; left &= left - 1) {
        const uint32_t bit = std::countr_zero(left);
        kept |= uint64_t{test(base + bit)} << bit;
      }
      word = kept;
      base += word_rows;
    }
  }

  // Returns size(). The three below are valid from here until the mask changes.
  uint32_t finish();
  uint32_t size() const { return size_; }
  bool is_dense() const { return size_ == rows_; }
  // From first(), ascending.
  std::span<const uint16_t> offsets() const;

 private:
  uint32_t first_ = 0;
  uint32_t rows_ = 0;
  uint32_t size_ = 0;
  std::array<uint64_t, max_rows / word_rows> mask_{};
  std::array<uint16_t, max_rows + 8> offsets_;  // finish() writes eight at a time.
};

}  // namespace firn::storage
