#include "storage/block/selection.hpp"

#include "common/assert.hpp"
#include "storage/block/kernels.hpp"

namespace firn::storage {
namespace {

constexpr auto all_offsets = [] {
  std::array<uint16_t, Selection::max_rows> offsets{};
  for (uint16_t i = 0; i < Selection::max_rows; ++i) offsets[i] = i;
  return offsets;
}();

}  // namespace

void Selection::reset(uint32_t first, uint32_t rows) {
  FIRN_DEBUG_ASSERT(first % word_rows == 0 && rows <= max_rows);
  first_ = first;
  rows_ = rows;
  mask_.fill(~uint64_t{0});
  if (rows % word_rows != 0) mask_[rows / word_rows] = (uint64_t{1} << rows % word_rows) - 1;
}

void Selection::remove_range(uint32_t begin_offset, uint32_t end_offset) {
  for (uint32_t offset = begin_offset; offset < end_offset;) {
    const uint32_t bits = std::min(word_rows - offset % word_rows, end_offset - offset);
    mask_[offset / word_rows] &= ~(~uint64_t{0} >> (word_rows - bits) << offset % word_rows);
    offset += bits;
  }
}

bool Selection::is_empty() const {
  uint64_t any = 0;
  for (const uint64_t word : mask()) any |= word;
  return any == 0;
}

uint32_t Selection::count() const {
  uint32_t rows = 0;
  for (const uint64_t word : mask()) rows += std::popcount(word);
  return rows;
}

void Selection::keep_marked(const uint64_t* bitmap) {
  bitmap += first_ / word_rows;
  for (uint64_t& word : mask()) word &= *bitmap++;
}

void Selection::remove_marked(const uint64_t* bitmap) {
  bitmap += first_ / word_rows;
  for (uint64_t& word : mask()) word &= ~*bitmap++;
}

uint32_t Selection::finish() {
  size_ = kernels::list_bits(mask(), rows_, offsets_.data());
  return size_;
}

std::span<const uint16_t> Selection::offsets() const {
  return {is_dense() ? all_offsets.data() : offsets_.data(), size_};
}

}  // namespace firn::storage
