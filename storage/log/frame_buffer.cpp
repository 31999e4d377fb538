#include "storage/log/frame_buffer.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>

#include <sys/mman.h>

namespace firn::storage {
namespace {

constexpr size_t smallest_buffer_bytes = 4 << 10;
// A buffer of this size or more is a mapping of its own, in huge pages.
constexpr size_t mapped_unit_bytes = 2 << 20;

bool is_mapped(size_t capacity) { return sizeof(FrameHeader) + capacity >= mapped_unit_bytes; }

}  // namespace

FrameBuffer::~FrameBuffer() {
  if (is_mapped(capacity_)) {
    munmap(memory_, sizeof(FrameHeader) + capacity_);
  } else {
    std::free(memory_);
  }
}

size_t FrameBuffer::capacity_for(size_t size_bytes) const {
  if (size_bytes <= capacity_) return capacity_;
  const size_t wanted = std::max({size_bytes, capacity_ + capacity_ / 4, smallest_buffer_bytes});
  if (!is_mapped(wanted)) return wanted;
  return ((sizeof(FrameHeader) + wanted + mapped_unit_bytes - 1) & ~(mapped_unit_bytes - 1)) - sizeof(FrameHeader);
}

void FrameBuffer::grow(size_t capacity) {
  const size_t size_bytes = sizeof(FrameHeader) + capacity;
  void* grown = nullptr;
  if (!is_mapped(capacity)) {
    grown = std::realloc(memory_, size_bytes);
  } else if (is_mapped(capacity_)) {
    grown = mremap(memory_, sizeof(FrameHeader) + capacity_, size_bytes, MREMAP_MAYMOVE);
  } else if ((grown = mmap(nullptr, size_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) !=
             MAP_FAILED) {
    madvise(grown, size_bytes, MADV_HUGEPAGE);
    if (memory_ != nullptr) std::memcpy(grown, memory_, frame().size());
    std::free(memory_);
  }
  if (grown == nullptr || grown == MAP_FAILED) throw std::bad_alloc();
  memory_ = static_cast<char*>(grown);
  capacity_ = capacity;
}

}  // namespace firn::storage
