#include "common/memory/scratch_pool.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <mutex>
#include <new>
#include <vector>

#include <sys/mman.h>

#include "common/error.hpp"
#include "common/memory/spill_area.hpp"

namespace firn::scratch {
namespace {

constexpr size_t huge_page_bytes = 2 << 20;
constexpr size_t kept_limit_bytes = size_t{1} << 30;

struct Pool {
  std::mutex mutex;
  std::array<std::vector<void*>, 64> kept;  // By the logarithm of the size.
  std::array<size_t, 64> unneeded{};        // How many of each have lain there since the last trim().
  size_t kept_bytes = 0;
  size_t used_bytes = 0;
  size_t limit_bytes = SIZE_MAX;
  std::string spill_directory;
  size_t spill_limit_bytes = 0;
  SpillArea spilled;
  char* region_next = nullptr;  // Blocks smaller than a huge page are cut from one.
  size_t region_left_bytes = 0;
};

// A pointer, so that a child can abandon its parent's pool even if another thread was inside it at the fork.
Pool* pool = new Pool;

char* map_aligned(size_t size_bytes) {
  void* mapping =
      mmap(nullptr, size_bytes + huge_page_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  const size_t skipped = -reinterpret_cast<uintptr_t>(mapping) % huge_page_bytes;
  char* start = static_cast<char*>(mapping) + skipped;
  if (skipped > 0) munmap(mapping, skipped);
  munmap(start + size_bytes, huge_page_bytes - skipped);
  madvise(start, size_bytes, MADV_HUGEPAGE);
  madvise(start, size_bytes, MADV_DONTFORK);
  return start;
}

void* new_block(size_t size_bytes) {
  if (size_bytes >= huge_page_bytes) return map_aligned(size_bytes);
  if (pool->region_left_bytes < size_bytes) {
    pool->region_next = map_aligned(huge_page_bytes);
    pool->region_left_bytes = huge_page_bytes;
  }
  pool->region_left_bytes -= size_bytes;
  pool->region_next += size_bytes;
  return pool->region_next - size_bytes;
}

thread_local size_t thread_spilled_bytes = 0;

void* spill(size_t size_bytes) {
  if (void* block = pool->spilled.allocate(size_bytes, pool->spill_directory, pool->spill_limit_bytes)) {
    thread_spilled_bytes += size_bytes;
    return block;
  }
  throw SqlError(SqlState::OutOfMemory, "out of memory")
      .detail("Running queries hold {} MB of memory and {} MB on disk, and asked for {} kB more.",
              pool->used_bytes >> 20, pool->spilled.size_bytes() >> 20, size_bytes >> 10)
      .hint("Raise firn.memory_limit or firn.spill_limit.");
}

}  // namespace

void* allocate(size_t size_bytes) {
  size_bytes = rounded_size(size_bytes);
  std::lock_guard lock(pool->mutex);
  if (pool->used_bytes + size_bytes > pool->limit_bytes) return spill(size_bytes);
  std::vector<void*>& kept = pool->kept[std::countr_zero(size_bytes)];
  void* block = nullptr;
  if (kept.empty()) {
    block = new_block(size_bytes);
  } else {
    block = kept.back();
    kept.pop_back();
    size_t& unneeded = pool->unneeded[std::countr_zero(size_bytes)];
    unneeded = std::min(unneeded, kept.size());
    pool->kept_bytes -= size_bytes;
  }
  pool->used_bytes += size_bytes;
  return block;
}

void release(void* block, size_t size_bytes) noexcept {
  size_bytes = rounded_size(size_bytes);
  std::lock_guard lock(pool->mutex);
  if (pool->spilled.release(block)) return;
  pool->used_bytes -= size_bytes;
  if (pool->kept_bytes + size_bytes > std::min(kept_limit_bytes, pool->limit_bytes / 2)) {
    munmap(block, size_bytes);
    return;
  }
  pool->kept[std::countr_zero(size_bytes)].push_back(block);
  pool->kept_bytes += size_bytes;
}

void set_limit(size_t size_bytes) {
  std::lock_guard lock(pool->mutex);
  pool->limit_bytes = size_bytes;
}

void allow_spilling(std::string directory, size_t limit_bytes) {
  const std::lock_guard lock(pool->mutex);
  pool->spill_directory = std::move(directory);
  pool->spill_limit_bytes = limit_bytes;
}

size_t spilled_bytes_of_thread() { return thread_spilled_bytes; }

size_t used_bytes() {
  std::lock_guard lock(pool->mutex);
  return pool->used_bytes;
}

void trim() {
  std::lock_guard lock(pool->mutex);
  for (size_t log = 0; log < pool->kept.size(); ++log) {
    std::vector<void*>& kept = pool->kept[log];
    const auto end = kept.begin() + static_cast<ptrdiff_t>(pool->unneeded[log]);
    for (auto block = kept.begin(); block != end; ++block) munmap(*block, size_t{1} << log);
    kept.erase(kept.begin(), end);
    pool->kept_bytes -= pool->unneeded[log] << log;
    pool->unneeded[log] = kept.size();
  }
}

void forget_after_fork() {
  pool = new Pool{.limit_bytes = pool->limit_bytes,
                  .spill_directory = pool->spill_directory,
                  .spill_limit_bytes = pool->spill_limit_bytes};
}

}  // namespace firn::scratch
