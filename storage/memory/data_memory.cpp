#include "storage/memory/data_memory.hpp"

#include <atomic>
#include <cstdint>

#include "common/error.hpp"

namespace firn::storage::data_memory {
namespace {

std::atomic<size_t> total_bytes = 0;
std::atomic<size_t> limit_bytes = SIZE_MAX;

}  // namespace

void set_limit(size_t size_bytes) { limit_bytes = size_bytes; }
size_t used_bytes() { return total_bytes; }

void charge(size_t size_bytes) {
  if ((total_bytes += size_bytes) <= limit_bytes) return;
  refund(size_bytes);
  throw SqlError(SqlState::OutOfMemory, "out of memory")
      .detail("Indexes and rows that are not frozen take {} MB.", used_bytes() >> 20)
      .hint("Run VACUUM FREEZE, or raise firn.memory_limit.");
}

void refund(size_t size_bytes) noexcept { total_bytes -= size_bytes; }

}  // namespace firn::storage::data_memory
