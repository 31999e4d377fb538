// An Arena hands out memory that is all freed at once. It runs no destructors and belongs to one thread at a time.
#pragma once

#include <cstddef>
#include <cstdint>

namespace firn {

class Arena {
 public:
  // Scratch arenas take their large blocks from the scratch pool: quick to reuse, but absent in a forked child.
  enum class Source : uint8_t { Heap, Scratch };

  explicit Arena(Source source = Source::Heap) : source_(source) {}
  Arena(Arena&& other) noexcept;
  Arena& operator=(Arena&& other) noexcept;
  ~Arena() { release(nullptr); }

  // Aligned to 8 bytes, not zeroed.
  char* allocate(size_t size_bytes) {
    size_bytes = (size_bytes + 7) & ~size_t{7};
    if (size_bytes > static_cast<size_t>(end_ - next_)) grow(size_bytes);
    char* start = next_;
    next_ += size_bytes;
    return start;
  }
  template <class T>
  T* allocate_array(size_t count) {
    return reinterpret_cast<T*>(allocate(count * sizeof(T)));
  }

  // Frees everything, but keeps one small block so that short statements never reach the allocator.
  void reset();
  // Takes over the memory of `other`, which becomes empty.
  void adopt(Arena& other);
  size_t size_bytes() const { return size_bytes_; }

 private:
  struct Block;
  void grow(size_t size_bytes);
  void release(Block* keep);

  char* next_ = nullptr;
  char* end_ = nullptr;
  Block* blocks_ = nullptr;
  size_t size_bytes_ = 0;
  Source source_;
};

}  // namespace firn
