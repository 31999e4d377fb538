// A DiskReserve is a file that only takes up room. When the disk is full the log gives it up, to finish the commits
// that it has accepted, and accepts no more until it has the reserve again. One thread uses it.
#pragma once

#include <string>

#include "common/file/file_system.hpp"

namespace firn::storage {

class DiskReserve {
 public:
  DiskReserve(FileSystem& files, std::string path, uint64_t size_bytes)
      : files_(files), path_(std::move(path)), size_bytes_(size_bytes) {}

  // False if there is no room for it.
  bool claim();
  void give_up() { files_.remove(path_); }

 private:
  FileSystem& files_;
  const std::string path_;
  const uint64_t size_bytes_;
};

}  // namespace firn::storage
