// Which pages of a region are in use, as one bit each in memory of the caller's. It hands out the lowest run that is
// long enough, so that pages which have been touched before are used again first.
#pragma once

#include <cstdint>
#include <optional>

namespace firn::engine::reuse {

class PageMap {
 public:
  PageMap(uint64_t* words, uint64_t page_count) : words_(words), page_count_(page_count) {}

  static uint64_t size_bytes(uint64_t page_count) { return (page_count + 63) / 64 * sizeof(uint64_t); }

  std::optional<uint64_t> find_free(uint64_t pages) const;
  void mark(uint64_t first, uint64_t pages, bool used) const;
  void clear() const;

 private:
  // The first page from `from` on that is in this state, or `limit`.
  uint64_t find(uint64_t from, uint64_t limit, bool used) const;

  uint64_t* words_;
  uint64_t page_count_;
};

}  // namespace firn::engine::reuse
