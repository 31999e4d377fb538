// Reading and writing a file past the system's cache. That saves the kernel from finding and filling a page for every
// 4 KiB that is never read again, which costs more than all else about a log. Such I/O takes whole blocks only, and
// these two classes hide that. Each is for one thread at a time.
#pragma once

#include <cstdlib>
#include <memory>

#include "common/file/file_system.hpp"

namespace firn {

struct FreeBytes {
  void operator()(char* bytes) const { std::free(bytes); }
};
using AlignedBytes = std::unique_ptr<char, FreeBytes>;

// For a file that is written from front to back.
class UncachedWriter {
 public:
  explicit UncachedWriter(std::unique_ptr<File> file);

  // The rest of the last block becomes zeros, also past the end of the file.
  void write(uint64_t offset, std::string_view bytes);
  void sync() { file_->sync(); }
  uint64_t size_bytes() { return file_->size_bytes(); }

 private:
  std::unique_ptr<File> file_;
  AlignedBytes buffer_;
  uint64_t kept_offset_ = UINT64_MAX;  // Of the unfinished block with which the buffer starts.
};

class UncachedReader {
 public:
  explicit UncachedReader(std::unique_ptr<File> file);

  // Shorter than asked for only at the end of the file, and valid until the next call. It reads ahead, so the bytes may
  // be as old as the last forget().
  std::string_view read(uint64_t offset, size_t size_bytes);
  void forget() { filled_bytes_ = 0; }
  uint64_t size_bytes() { return file_->size_bytes(); }

 private:
  std::unique_ptr<File> file_;
  AlignedBytes buffer_;
  size_t capacity_bytes_ = 0;
  uint64_t buffer_offset_ = 0;
  size_t filled_bytes_ = 0;
};

}  // namespace firn
