#include "storage/memory/data_memory.hpp"

#include <atomic>
#include <cstdint>

#include "common/error.hpp"

namespace firn::storage::data_memory {
namespace {

std::atomic<size_t> total_bytes = 0;
std::atomic<size_t> version_bytes = 0;
std::atomic<size_t> limit_bytes = SIZE_MAX;

}  // namespace

void set_limit(size_t size_bytes) { limit_bytes = size_bytes; }
size_t used_bytes() { return total_bytes + version_bytes; }

void charge(size_t size_bytes) {
  if ((total_bytes += size_bytes) + version_bytes <= limit_bytes) return;
  refund(size_bytes);
  throw SqlError(SqlState::OutOfMemory, "out of memory")
      .detail("Indexes, rows that are not frozen and open transactions take {} MB, and old row versions {} MB.",
              total_bytes >> 20, version_bytes >> 20)
      .hint("Run VACUUM FREEZE, or raise firn.memory_limit.");
}

void refund(size_t size_bytes) noexcept { total_bytes -= size_bytes; }
void add_versions(size_t size_bytes) noexcept { version_bytes += size_bytes; }
void remove_versions(size_t size_bytes) noexcept { version_bytes -= size_bytes; }

void check_room_for_versions() {
  if (version_bytes < limit_bytes / 16 || used_bytes() <= limit_bytes) return;
  throw SqlError(SqlState::OutOfMemory, "out of memory")
      .detail("Old row versions take {} MB.", version_bytes >> 20)
      .hint("End the oldest open transaction, or raise firn.memory_limit.");
}

}  // namespace firn::storage::data_memory
