#include "engine/reuse/store/shared_region.hpp"

#include <algorithm>

#include <sys/mman.h>

#include "common/error.hpp"

namespace firn::engine::reuse {

SharedRegion::SharedRegion(size_t size_bytes)
    : size_bytes_(std::max<size_t>(size_bytes, 1)),
      start_(mmap(nullptr, size_bytes_, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)) {
  if (start_ == MAP_FAILED) {
    throw SqlError(SqlState::OutOfMemory, "could not map {} bytes of shared memory", size_bytes_)
        .hint("Lower firn.reuse_memory.");
  }
  madvise(start_, size_bytes_, MADV_DONTDUMP);
}

SharedRegion::~SharedRegion() { munmap(start_, size_bytes_); }

}  // namespace firn::engine::reuse
