#include "storage/memory/string_heap.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace firn::storage {
namespace {

constexpr size_t largest_fine_bytes = 256;
constexpr size_t largest_class_bytes = 4 << 10;
constexpr size_t smallest_page_bytes = 256;
constexpr size_t largest_page_bytes = 256 << 10;

struct SizeClass {
  size_t index;
  size_t size_bytes;
};

// Steps of eight bytes, then four steps for each doubling.
constexpr SizeClass size_class(size_t size_bytes) {
  if (size_bytes <= largest_fine_bytes) return {(size_bytes + 7) / 8, (size_bytes + 7) & ~size_t{7}};
  const size_t doublings = std::bit_width((size_bytes - 1) / largest_fine_bytes) - 1;
  const size_t step_bytes = (largest_fine_bytes / 4) << doublings;
  const size_t steps = (size_bytes + step_bytes - 1) / step_bytes;
  return {largest_fine_bytes / 8 + 4 * doublings + steps - 4, steps * step_bytes};
}

}  // namespace

std::string_view StringHeap::copy(std::string_view bytes) {
  return {static_cast<char*>(std::memcpy(allocate(bytes.size()), bytes.data(), bytes.size())), bytes.size()};
}

char* StringHeap::allocate(size_t size_bytes) {
  static_assert(size_class(largest_class_bytes).index == class_count - 1);
  if (size_bytes > largest_class_bytes) {
    HotBuffer buffer(size_bytes);
    char* start = buffer.data();
    size_bytes_ += large_.emplace(start, std::move(buffer)).first->second.size_bytes();
    return start;
  }
  const SizeClass fit = size_class(size_bytes);
  if (char* piece = free_lists_[fit.index]) {
    std::memcpy(static_cast<void*>(&free_lists_[fit.index]), piece, sizeof(void*));
    return piece;
  }
  if (fit.size_bytes > static_cast<size_t>(end_ - next_)) {
    const size_t page_bytes = std::bit_floor(std::clamp(size_bytes_, smallest_page_bytes, largest_page_bytes));
    const HotBuffer& page = pages_.emplace_back(std::max(page_bytes, fit.size_bytes));
    next_ = page.data();
    end_ = next_ + page.size_bytes();
    size_bytes_ += page.size_bytes();
  }
  return std::exchange(next_, next_ + fit.size_bytes);
}

void StringHeap::free(std::string_view bytes) noexcept {
  if (bytes.size() > largest_class_bytes) {
    size_bytes_ -= large_.extract(bytes.data()).mapped().size_bytes();
    return;
  }
  char* piece = const_cast<char*>(bytes.data());
  char*& first = free_lists_[size_class(bytes.size()).index];
  std::memcpy(piece, static_cast<const void*>(&first), sizeof first);
  first = piece;
}

}  // namespace firn::storage
