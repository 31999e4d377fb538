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
