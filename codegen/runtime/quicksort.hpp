// The quicksort of Bentley and McIlroy ("Engineering a Sort Function", 1993), which stops at a stretch that is in
// order. PostgreSQL sorts this way, so rows that tie come out in its order. The worst case is quadratic.
#pragma once

#include <algorithm>
#include <span>

namespace firn::codegen {

template <class T>
class Quicksort {
 public:
  static void sort(std::span<T> items) {
    if (items.size() < pivot_from) return insertion_sort(items);
    if (std::is_sorted(items.begin(), items.end())) return;
    std::swap(items[0], *choose_pivot(items));
    const auto [lower, higher] = partition(items);
    sort(items.first(lower));
    sort(items.last(higher));
  }

 private:
  static constexpr size_t pivot_from = 7;
  static constexpr size_t ninther_from = 41;

  static void insertion_sort(std::span<T> items) {
    for (size_t next = 1; next < items.size(); ++next) {
      for (size_t at = next; at > 0 && items[at] < items[at - 1]; --at) std::swap(items[at], items[at - 1]);
    }
  }

  static T* median(T* a, T* b, T* c) {
    if (*a < *b) return *b < *c ? b : *a < *c ? c : a;
    return *c < *b ? b : *a < *c ? a : c;
  }

  static T* choose_pivot(std::span<T> items) {
    T* const first = &items.front();
    T* const middle = first + items.size() / 2;
    T* const last = &items.back();
    if (items.size() == pivot_from) return middle;
    if (items.size() < ninther_from) return median(first, middle, last);
    const size_t step = items.size() / 8;
    return median(median(first, first + step, first + 2 * step), median(middle - step, middle, middle + step),
                  median(last - 2 * step, last - step, last));
  }

  // Items that equal the pivot, which is the first, gather at both ends and then move to the middle. Returns how many
  // lie below it and how many above.
  static std::pair<size_t, size_t> partition(std::span<T> items) {
    T* const begin = items.data();
    T* const end = begin + items.size();
    T* lower_begin = begin + 1;
    T* lower_end = lower_begin;
    T* higher_end = end;
    T* higher_begin = end;
    while (true) {
      for (; lower_end < higher_begin && !(*begin < *lower_end); ++lower_end) {
        if (!(*lower_end < *begin)) std::swap(*lower_begin++, *lower_end);
      }
      for (; lower_end < higher_begin && !(higher_begin[-1] < *begin); --higher_begin) {
        if (!(*begin < higher_begin[-1])) std::swap(higher_begin[-1], *--higher_end);
      }
      if (lower_end == higher_begin) break;
      std::swap(*lower_end++, *--higher_begin);
    }
    const ptrdiff_t left = std::min(lower_begin - begin, lower_end - lower_begin);
    const ptrdiff_t right = std::min(end - higher_end, higher_end - higher_begin);
    std::swap_ranges(begin, begin + left, lower_end - left);
    std::swap_ranges(lower_end, lower_end + right, end - right);
    return {lower_end - lower_begin, higher_end - higher_begin};
  }
};

}  // namespace firn::codegen
