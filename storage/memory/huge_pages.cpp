#include "storage/memory/huge_pages.hpp"

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <new>
#include <set>
#include <utility>
#include <vector>

#include <sys/mman.h>

namespace firn::storage::huge_pages {
namespace {

// From Linux 6.1 on. Older kernels refuse it, and Debian 12's headers lack it.
constexpr int advice_to_collapse = 25;
constexpr size_t most_spare_pages = 16;

struct Pages {
  std::mutex mutex;
  std::set<char*> mapped;
  std::vector<char*> spare;
  size_t demand = 0;
};

// Never destroyed, so that tables may outlive main().
Pages& pages() {
  static auto* const pages = new Pages;
  return *pages;
}

// At the top of a larger mapping, where it touches the one before and the kernel joins the two.
char* map_fresh(size_t size_bytes) {
  void* mapping = mmap(nullptr, size_bytes + page_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  const size_t trailing_bytes = reinterpret_cast<uintptr_t>(mapping) % page_bytes;
  char* start = static_cast<char*>(mapping) + page_bytes - trailing_bytes;
  munmap(mapping, page_bytes - trailing_bytes);
  if (trailing_bytes > 0) munmap(start + size_bytes, trailing_bytes);
  madvise(start, size_bytes, MADV_HUGEPAGE);
  return start;
}

}  // namespace

char* map(size_t size_bytes) {
  const std::lock_guard lock(pages().mutex);
  std::vector<char*>& spare = pages().spare;
  char* start = nullptr;
  if (size_bytes == page_bytes) ++pages().demand;
  if (size_bytes == page_bytes && !spare.empty()) {
    start = spare.back();
    spare.pop_back();
  } else {
    start = map_fresh(size_bytes);
  }
  for (size_t offset = 0; offset < size_bytes; offset += page_bytes) pages().mapped.insert(start + offset);
  return start;
}

void unmap(char* start, size_t size_bytes) {
  {
    const std::lock_guard lock(pages().mutex);
    std::set<char*>& mapped = pages().mapped;
    mapped.erase(mapped.lower_bound(start), mapped.lower_bound(start + size_bytes));
  }
  munmap(start, size_bytes);
}

size_t take_demand() {
  const std::lock_guard lock(pages().mutex);
  return std::exchange(pages().demand, 0);
}

bool adjust_spares(size_t wanted) {
  wanted = std::min(wanted, most_spare_pages);
  std::vector<char*>& spare = pages().spare;
  std::unique_lock lock(pages().mutex);
  for (; spare.size() > wanted; spare.pop_back()) munmap(spare.back(), page_bytes);
  if (spare.size() == wanted) return false;
  spare.reserve(wanted);
  lock.unlock();
  char* page = map_fresh(page_bytes);
  *static_cast<volatile char*>(page) = 0;
  lock.lock();
  spare.push_back(page);
  return true;
}

char* next_after(char* page) {
  const std::lock_guard lock(pages().mutex);
  const auto next = pages().mapped.upper_bound(page);
  return next != pages().mapped.end() ? *next : nullptr;
}

void mend(char* page) { madvise(page, page_bytes, advice_to_collapse); }

}  // namespace firn::storage::huge_pages
