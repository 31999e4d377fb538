#include "codegen/runtime/directory.hpp"

#include <algorithm>
#include <bit>

#include "common/memory/scratch_pool.hpp"

namespace firn::codegen {

Directory::Directory(Directory&& other) noexcept { *this = std::move(other); }

Directory& Directory::operator=(Directory&& other) noexcept {
  std::swap(view_, other.view_);
  std::swap(size_, other.size_);
  small_.swap(other.small_);
  return *this;
}

bool Directory::is_pooled() const { return size_ * sizeof(uint64_t) >= scratch::smallest_bytes; }

void Directory::reset(uint64_t minimum_buckets) {
  release();
  const uint64_t size = std::bit_ceil(std::max<uint64_t>(minimum_buckets, 2));
  if (size * sizeof(uint64_t) >= scratch::smallest_bytes) {
    view_.buckets = static_cast<uint64_t*>(scratch::allocate(size * sizeof(uint64_t)));
  } else {
    small_.resize(size);
    view_.buckets = small_.data();
  }
  size_ = size;
  view_.shift = 64 - std::countr_zero(size);
  std::fill_n(view_.buckets, size, 0);
}

void Directory::release() {
  if (is_pooled()) scratch::release(view_.buckets, size_ * sizeof(uint64_t));
  size_ = 0;
}

}  // namespace firn::codegen
