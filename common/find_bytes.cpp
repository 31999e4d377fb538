#include "common/find_bytes.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include <emmintrin.h>

namespace firn {

// Tests sixteen places at once for the part's first and last byte, which together rarely match by chance.
size_t find_bytes(std::string_view text, std::string_view part) noexcept {
  constexpr size_t lanes = sizeof(__m128i);
  constexpr size_t longest_part_bytes = 64;
  if (part.size() > longest_part_bytes) {
    const void* found = memmem(text.data(), text.size(), part.data(), part.size());
    return found == nullptr ? std::string_view::npos : static_cast<const char*>(found) - text.data();
  }
  if (part.empty() || text.size() < part.size() - 1 + lanes) return text.find(part);

  const auto equal = [&](size_t start, size_t byte) {
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(text.data() + start + byte));
    return _mm_cmpeq_epi8(bytes, _mm_set1_epi8(part[byte]));
  };
  const size_t last_start = text.size() - (part.size() - 1) - lanes;
  for (size_t start = 0;; start = std::min(start + lanes, last_start)) {
    uint32_t candidates = _mm_movemask_epi8(_mm_and_si128(equal(start, 0), equal(start, part.size() - 1)));
    for (; candidates != 0; candidates &= candidates - 1) {
      const size_t place = start + std::countr_zero(candidates);
      if (std::memcmp(text.data() + place, part.data(), part.size()) == 0) return place;
    }
    if (start == last_start) return std::string_view::npos;
  }
}

}  // namespace firn
