// The newest version of each row of a chunk that has any. A page of pointers exists only while one of its rows has.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <vector>

namespace firn::storage {

struct Version;

class VersionMap {
 public:
  static constexpr uint32_t page_rows = 1024;

  struct Page {
    std::array<Version*, page_rows> newest{};
    std::array<uint64_t, page_rows / 64> used{};
    uint32_t used_count = 0;
  };

  bool empty() const { return page_count_ == 0; }
  Version* newest(uint32_t slot) const {
    const Page* page = page_of(slot);
    return page == nullptr ? nullptr : page->newest[slot % page_rows];
  }
  void set_newest(uint32_t slot, Version* version);

  // Calls visit(slot, newest) for the versioned rows from `begin` to before `end`.
  template <class Visit>
  void for_each(uint32_t begin, uint32_t end, Visit visit) const {
    if (empty()) return;
    for (uint32_t first = begin / 64 * 64; first < end; first += 64) {
      const Page* page = page_of(first);
      if (page == nullptr) continue;
      for (uint64_t left = page->used[first % page_rows / 64]; left != 0; left &= left - 1) {
        const uint32_t slot = first + std::countr_zero(left);
        if (slot >= begin && slot < end) visit(slot, page->newest[slot % page_rows]);
      }
    }
  }

 private:
  const Page* page_of(uint32_t slot) const {
    return empty() || slot / page_rows >= pages_.size() ? nullptr : pages_[slot / page_rows].get();
  }

  uint32_t page_count_ = 0;
  std::vector<std::unique_ptr<Page>> pages_;
};

}  // namespace firn::storage
