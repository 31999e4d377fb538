// Sorting that a cancel request can stop. It then leaves the items in no usable state.
#pragma once

#include <algorithm>
#include <functional>

#include "codegen/runtime/frame.hpp"

namespace firn::codegen {

// `comparisons` wraps around after a few milliseconds, even if each of them misses the cache.
template <class Less = std::less<>>
auto polling(const Frame& frame, uint16_t& comparisons, Less less = {}) {
  return [&frame, &comparisons, less](const auto& left, const auto& right) {
    if (++comparisons == 0) [[unlikely]] {
      frame.check_interrupts();
    }
    return less(left, right);
  };
}

// Stable.
template <class Items, class Less = std::less<>>
void sort_or_stop(const Frame& frame, Items& items, Less less = {}) {
  uint16_t comparisons = 0;
  const auto order = polling(frame, comparisons, less);
  if (!std::is_sorted(items.begin(), items.end(), order)) std::stable_sort(items.begin(), items.end(), order);
}

}  // namespace firn::codegen
