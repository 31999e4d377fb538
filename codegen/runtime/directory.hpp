// The bucket array of a chained hash table. The highest bits of a hash choose the bucket.
#pragma once

#include <cstdint>
#include <vector>

namespace firn::codegen {

// A different odd number with well-mixed bits for each key. Their products are summed, so they run side by side.
constexpr uint64_t hash_multiplier(uint64_t index) {
  constexpr uint64_t golden_ratio = 0x9e37'79b9'7f4a'7c15;
  if (index == 0) return golden_ratio;
  uint64_t mixed = golden_ratio * index;
  mixed = (mixed ^ mixed >> 29) * 0xbf58'476d'1ce4'e5b9;
  return (mixed ^ mixed >> 32) | 1;
}

// What generated code reads.
struct DirectoryView {
  uint64_t* buckets = nullptr;
  uint64_t shift = 0;
};

class Directory {
 public:
  Directory() = default;
  Directory(Directory&& other) noexcept;
  Directory& operator=(Directory&& other) noexcept;
  ~Directory() { release(); }

  // Makes at least so many buckets, all empty.
  void reset(uint64_t minimum_buckets);
  void release();

  const DirectoryView& view() const { return view_; }
  uint64_t size() const { return size_; }
  uint64_t& bucket(uint64_t hash) const { return view_.buckets[hash >> view_.shift]; }

 private:
  bool is_pooled() const;

  DirectoryView view_;
  uint64_t size_ = 0;
  std::vector<uint64_t> small_;
};

}  // namespace firn::codegen
