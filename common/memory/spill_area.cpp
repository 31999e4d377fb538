#include "common/memory/spill_area.hpp"

#include <algorithm>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>

namespace firn::scratch {
namespace {

constexpr size_t smallest_file_bytes = 32 << 20;
// Commits matter more than any query.
constexpr size_t spared_disk_bytes = size_t{1} << 30;

// The room is claimed at once, since a write to a mapping cannot fail in any gentle way.
char* map_nameless_file(const std::string& directory, size_t size_bytes) {
  struct statvfs disk{};
  if (statvfs(directory.c_str(), &disk) != 0 || disk.f_bavail * disk.f_frsize < size_bytes + spared_disk_bytes)
    return nullptr;
  const int file = open(directory.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (file < 0) return nullptr;
  void* start = posix_fallocate(file, 0, static_cast<off_t>(size_bytes)) != 0
                    ? MAP_FAILED
                    : mmap(nullptr, size_bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  close(file);
  if (start == MAP_FAILED) return nullptr;
  madvise(start, size_bytes, MADV_DONTFORK);
  return static_cast<char*>(start);
}

}  // namespace

void* SpillArea::allocate(size_t size_bytes, const std::string& directory, size_t limit_bytes) {
  auto file = std::ranges::find_if(
      files_, [&](const auto& each) { return each.second.cut_bytes + size_bytes <= each.second.size_bytes; });
  if (file == files_.end()) {
    const size_t file_bytes = std::max(size_bytes, smallest_file_bytes);
    char* start = size_bytes_ + file_bytes <= limit_bytes ? map_nameless_file(directory, file_bytes) : nullptr;
    if (start == nullptr) return nullptr;
    file = files_.emplace(start, MappedSpill{file_bytes}).first;
    size_bytes_ += file_bytes;
  }
  ++file->second.blocks;
  file->second.cut_bytes += size_bytes;
  return file->first + file->second.cut_bytes - size_bytes;
}

bool SpillArea::release(void* block) noexcept {
  auto file = files_.upper_bound(static_cast<char*>(block));
  if (file == files_.begin()) return false;
  --file;
  if (std::greater_equal<void*>()(block, file->first + file->second.size_bytes)) return false;
  if (--file->second.blocks > 0) return true;
  munmap(file->first, file->second.size_bytes);
  size_bytes_ -= file->second.size_bytes;
  files_.erase(file);
  return true;
}

}  // namespace firn::scratch
