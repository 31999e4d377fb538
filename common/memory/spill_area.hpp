// Scratch memory that lives in nameless files, so that the system can write it to disk and take its pages for other
// uses. Operators keep pointers to their rows, and need not know that those have spilled. Not thread-safe.
#pragma once

#include <cstddef>
#include <map>
#include <string>

namespace firn::scratch {

class SpillArea {
 public:
  // Null if that would pass `limit_bytes`, or take the disk's last room.
  void* allocate(size_t size_bytes, const std::string& directory, size_t limit_bytes);
  // False if the block is not from here.
  bool release(void* block) noexcept;
  size_t size_bytes() const { return size_bytes_; }

 private:
  // Blocks are cut from a file one after the other, and it goes with the last of them.
  struct MappedSpill {
    size_t size_bytes;
    size_t cut_bytes = 0;
    size_t blocks = 0;
  };

  std::map<char*, MappedSpill> files_;
  size_t size_bytes_ = 0;
};

}  // namespace firn::scratch
