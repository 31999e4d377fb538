#include "storage/memory/huge_pages.hpp"

#include <cstdint>
#include <mutex>
#include <new>
#include <set>

#include <sys/mman.h>

namespace firn::storage::huge_pages {
namespace {

// From Linux 6.1 on. Older kernels refuse it, and Debian 12's headers lack it.
constexpr int advice_to_collapse = 25;

struct MappedPages {
  std::mutex mutex;
  std::set<char*> starts;
};

// Never destroyed, so that tables may outlive main().
MappedPages& mapped_pages() {
  static auto* const pages = new MappedPages;
  return *pages;
}

}  // namespace

char* map(size_t size_bytes) {
  void* mapping = mmap(nullptr, size_bytes + page_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  const size_t lead_bytes = -reinterpret_cast<uintptr_t>(mapping) % page_bytes;
  if (lead_bytes > 0) munmap(mapping, lead_bytes);
  char* start = static_cast<char*>(mapping) + lead_bytes;
  munmap(start + size_bytes, page_bytes - lead_bytes);
  madvise(start, size_bytes, MADV_HUGEPAGE);

  MappedPages& pages = mapped_pages();
  const std::lock_guard lock(pages.mutex);
  for (size_t offset = 0; offset < size_bytes; offset += page_bytes) pages.starts.insert(start + offset);
  return start;
}

void unmap(char* start, size_t size_bytes) {
  {
    MappedPages& pages = mapped_pages();
    const std::lock_guard lock(pages.mutex);
    pages.starts.erase(pages.starts.lower_bound(start), pages.starts.lower_bound(start + size_bytes));
  }
  munmap(start, size_bytes);
}

char* next_after(char* page) {
  MappedPages& pages = mapped_pages();
  const std::lock_guard lock(pages.mutex);
  const auto next = pages.starts.upper_bound(page);
  return next != pages.starts.end() ? *next : nullptr;
}

void mend(char* page) { madvise(page, page_bytes, advice_to_collapse); }

}  // namespace firn::storage::huge_pages
