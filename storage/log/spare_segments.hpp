// SpareSegments keeps files ready to become log segments. Syncing a file that does not grow takes half the time, so a
// thread of its own fills new ones with zeros, and dropped segments come back here. Any thread may call.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "common/file/file_system.hpp"

namespace firn::storage {

class SpareSegments {
 public:
  // Takes over the spares that an earlier run left in the directory.
  SpareSegments(FileSystem& files, std::string directory, uint64_t segment_bytes);
  ~SpareSegments();

  // The path of a file that now belongs to the caller. Never waits for the disk.
  std::optional<std::string> take();
  // Keeps the file as a spare or removes it.
  void recycle(const std::string& path);

 private:
  std::string new_path();
  void run();
  void write_zeros(const std::string& path, uint64_t size_bytes);

  FileSystem& files_;
  const std::string directory_;
  const uint64_t segment_bytes_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::string> ready_;
  std::atomic<uint64_t> next_number_ = 0;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace firn::storage
