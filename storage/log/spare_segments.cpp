#include "storage/log/spare_segments.hpp"

#include <algorithm>
#include <chrono>

#include <spdlog/spdlog.h>

#include "common/file/uncached_file.hpp"

namespace firn::storage {
namespace {

constexpr std::string_view name_start = "spare-";
constexpr uint64_t first_segment_bytes = 1 << 20;
constexpr uint64_t growth_factor = 4;
constexpr size_t max_spares = 16;
// Zeros are written in pieces of this size, so that no commit queues behind much of them.
constexpr size_t piece_bytes = 256 << 10;
constexpr std::chrono::seconds pause_after_failure{10};

}  // namespace

SpareSegments::SpareSegments(FileSystem& files, std::string directory, uint64_t segment_bytes)
    : files_(files), directory_(std::move(directory)), segment_bytes_(segment_bytes) {
  for (const std::string& name : files_.list(directory_)) {
    if (name.starts_with(name_start)) recycle(directory_ + "/" + name);
  }
  thread_ = std::thread([this] { run(); });
}

SpareSegments::~SpareSegments() {
  {
    std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  thread_.join();
}

std::string SpareSegments::new_path() {
  while (true) {
    std::string path = fmt::format("{}/{}{}", directory_, name_start, next_number_++);
    if (!files_.exists(path)) return path;
  }
}

std::optional<std::string> SpareSegments::take() {
  std::lock_guard lock(mutex_);
  if (ready_.empty()) return std::nullopt;
  std::string path = std::move(ready_.back());
  ready_.pop_back();
  changed_.notify_one();
  return path;
}

void SpareSegments::recycle(const std::string& path) {
  std::unique_lock lock(mutex_);
  const bool wanted = ready_.size() < max_spares;
  lock.unlock();
  const uint64_t size_bytes = files_.open(path, OpenMode::Read)->size_bytes();
  if (!wanted || size_bytes < segment_bytes_ || size_bytes > 2 * segment_bytes_) return files_.remove(path);
  std::string spare = new_path();
  files_.rename(path, spare);
  // The file must not turn up under its old name once it has new contents.
  files_.sync_directory(directory_);
  lock.lock();
  ready_.push_back(std::move(spare));
}

void SpareSegments::run() {
  uint64_t size_bytes = std::min(first_segment_bytes, segment_bytes_);
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return stopping_ || ready_.empty(); });
    if (stopping_) return;
    lock.unlock();
    try {
      std::string path = new_path();
      write_zeros(path, size_bytes);
      size_bytes = std::min(size_bytes * growth_factor, segment_bytes_);
      lock.lock();
      ready_.push_back(std::move(path));
    } catch (const std::exception& error) {
      // The log can do without: its current segment grows instead.
      spdlog::warn("could not prepare a log segment: {}", error.what());
      if (!lock.owns_lock()) lock.lock();
      changed_.wait_for(lock, pause_after_failure, [&] { return stopping_.load(); });
    }
  }
}

void SpareSegments::write_zeros(const std::string& path, uint64_t size_bytes) {
  const std::string zeros(piece_bytes, '\0');
  try {
    UncachedWriter file(files_.open(path, OpenMode::Replace));
    for (uint64_t offset = 0; offset < size_bytes && !stopping_; offset += piece_bytes)
      file.write(offset, std::string_view(zeros).substr(0, size_bytes - offset));
    file.sync();
  } catch (...) {
    files_.remove(path);
    throw;
  }
}

}  // namespace firn::storage
