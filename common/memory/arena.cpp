#include "common/memory/arena.hpp"

#include <algorithm>
#include <bit>
#include <new>
#include <utility>

#include "common/memory/scratch_pool.hpp"

namespace firn {
namespace {

constexpr size_t first_block_bytes = 4 << 10;
constexpr size_t largest_kept_bytes = 16 << 10;
constexpr size_t largest_growth_bytes = 1 << 20;

}  // namespace

struct Arena::Block {
  Block* previous;
  size_t size_bytes;
  bool scratch;
};

Arena::Arena(Arena&& other) noexcept : source_(other.source_) { *this = std::move(other); }

Arena& Arena::operator=(Arena&& other) noexcept {
  std::swap(next_, other.next_);
  std::swap(end_, other.end_);
  std::swap(blocks_, other.blocks_);
  std::swap(size_bytes_, other.size_bytes_);
  std::swap(source_, other.source_);
  return *this;
}

void Arena::grow(size_t size_bytes) {
  const size_t step = std::bit_floor(std::clamp(size_bytes_ * 2, first_block_bytes, largest_growth_bytes));
  size_t block_bytes = std::max(size_bytes + sizeof(Block), step);
  const bool scratch = source_ == Source::Scratch && block_bytes >= scratch::smallest_bytes;
  if (scratch) block_bytes = scratch::rounded_size(block_bytes);
  void* memory = scratch ? scratch::allocate(block_bytes) : ::operator new(block_bytes);
  blocks_ = new (memory) Block{blocks_, block_bytes, scratch};
  next_ = reinterpret_cast<char*>(blocks_ + 1);
  end_ = static_cast<char*>(memory) + block_bytes;
  size_bytes_ += block_bytes;
}

void Arena::release(Block* keep) {
  while (blocks_ != nullptr) {
    Block* block = std::exchange(blocks_, blocks_->previous);
    if (block == keep) continue;
    if (block->scratch) {
      scratch::release(block, block->size_bytes);
    } else {
      ::operator delete(block);
    }
  }
  next_ = end_ = nullptr;
  size_bytes_ = 0;
}

void Arena::reset() {
  Block* keep = blocks_;
  while (keep != nullptr && keep->size_bytes > largest_kept_bytes) keep = keep->previous;
  release(keep);
  if (keep == nullptr) return;
  keep->previous = nullptr;
  blocks_ = keep;
  next_ = reinterpret_cast<char*>(keep + 1);
  end_ = reinterpret_cast<char*>(keep) + keep->size_bytes;
  size_bytes_ = keep->size_bytes;
}

void Arena::adopt(Arena& other) {
  Block** last = &blocks_;
  while (*last != nullptr) last = &(*last)->previous;
  *last = std::exchange(other.blocks_, nullptr);
  size_bytes_ += std::exchange(other.size_bytes_, 0);
  other.next_ = other.end_ = nullptr;
}

}  // namespace firn
