#include "storage/memory/hot_buffer.hpp"

#include <array>
#include <bit>
#include <cstdint>
#include <mutex>
#include <new>
#include <set>

#include "common/memory/numa.hpp"
#include "storage/memory/data_memory.hpp"
#include "storage/memory/huge_pages.hpp"

namespace firn::storage {
namespace {

constexpr size_t smallest_piece_bytes = 64 << 10;
constexpr size_t region_bytes = huge_pages::page_bytes;
// Enough for the chunks that one round of freezing frees to serve the next ones.
constexpr size_t kept_regions = 8;

// A buddy allocator over regions. It prefers low addresses, so that the high regions empty.
class Pool {
 public:
  char* allocate(size_t size_bytes) {
    std::lock_guard lock(mutex_);
    size_t found_bytes = size_bytes;
    while (found_bytes < region_bytes && free_pieces(found_bytes).empty()) found_bytes *= 2;
    std::set<char*>& pieces = free_pieces(found_bytes);
    char* piece = pieces.empty() ? huge_pages::map(region_bytes) : pieces.extract(pieces.begin()).value();
    for (size_t half = found_bytes / 2; half >= size_bytes; half /= 2) free_pieces(half).insert(piece + half);
    return piece;
  }

  void release(char* piece, size_t size_bytes) {
    std::lock_guard lock(mutex_);
    for (; size_bytes < region_bytes; size_bytes *= 2) {
      char* buddy = (reinterpret_cast<uintptr_t>(piece) & size_bytes) != 0 ? piece - size_bytes : piece + size_bytes;
      if (free_pieces(size_bytes).erase(buddy) == 0) break;
      piece = std::min(piece, buddy);
    }
    if (size_bytes == region_bytes && free_pieces(region_bytes).size() >= kept_regions) {
      huge_pages::unmap(piece, region_bytes);
    } else {
      free_pieces(size_bytes).insert(piece);
    }
  }

 private:
  std::set<char*>& free_pieces(size_t size_bytes) { return free_[std::countr_zero(size_bytes / smallest_piece_bytes)]; }

  std::mutex mutex_;
  std::array<std::set<char*>, std::bit_width(region_bytes / smallest_piece_bytes)> free_;
};

// Never destroyed, so that tables may outlive main().
Pool& pool(int node) {
  constexpr int most_nodes = 64;
  static auto* const pools = new std::array<Pool, most_nodes>;
  return (*pools)[node % most_nodes];
}

size_t rounded_size(size_t size_bytes) {
  if (size_bytes < smallest_piece_bytes) return size_bytes;
  return size_bytes <= region_bytes ? std::bit_ceil(size_bytes) : (size_bytes + region_bytes - 1) & ~(region_bytes - 1);
}

char* allocate(size_t size_bytes, int node) {
  if (size_bytes < smallest_piece_bytes) return static_cast<char*>(::operator new(size_bytes));
  return size_bytes <= region_bytes ? pool(node).allocate(size_bytes) : huge_pages::map(size_bytes);
}

}  // namespace

HotBuffer::HotBuffer(size_t size_bytes) : size_bytes_(rounded_size(size_bytes)), node_(numa::current_node()) {
  data_memory::charge(size_bytes_);
  try {
    data_ = allocate(size_bytes_, node_);
  } catch (...) {
    data_memory::refund(size_bytes_);
    throw;
  }
}

bool HotBuffer::has_own_pages() const { return size_bytes_ >= smallest_piece_bytes; }

HotBuffer::~HotBuffer() {
  if (data_ == nullptr) return;
  data_memory::refund(size_bytes_);
  if (size_bytes_ < smallest_piece_bytes) {
    ::operator delete(data_);
  } else if (size_bytes_ <= region_bytes) {
    pool(node_).release(data_, size_bytes_);
  } else {
    huge_pages::unmap(data_, size_bytes_);
  }
}

}  // namespace firn::storage
