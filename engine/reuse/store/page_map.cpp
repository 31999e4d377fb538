#include "engine/reuse/store/page_map.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace firn::engine::reuse {

uint64_t PageMap::find(uint64_t from, uint64_t limit, bool used) const {
  for (; from < limit; from = (from / 64 + 1) * 64) {
    const uint64_t matches = (used ? words_[from / 64] : ~words_[from / 64]) >> from % 64;
    if (matches != 0) return std::min(limit, from + std::countr_zero(matches));
  }
  return limit;
}

std::optional<uint64_t> PageMap::find_free(uint64_t pages) const {
  for (uint64_t first = find(0, page_count_, false); first + pages <= page_count_;) {
    const uint64_t end = find(first, first + pages, true);
    if (end == first + pages) return first;
    first = find(end, page_count_, false);
  }
  return std::nullopt;
}

void PageMap::mark(uint64_t first, uint64_t pages, bool used) const {
  for (uint64_t page = first; page < first + pages; ++page) {
    const uint64_t bit = uint64_t{1} << page % 64;
    words_[page / 64] = used ? words_[page / 64] | bit : words_[page / 64] & ~bit;
  }
}

void PageMap::clear() const { std::memset(words_, 0, size_bytes(page_count_)); }

}  // namespace firn::engine::reuse
