#include "common/file/uncached_file.hpp"

#include <algorithm>
#include <cstring>
#include <new>
#include <utility>

namespace firn {
namespace {

constexpr size_t block_bytes = File::uncached_block_bytes;
// Enough for a disk's bandwidth, and little enough to stay in the processor's cache.
constexpr size_t write_buffer_bytes = 1 << 20;
// A disk reads this much in about the time of one block.
constexpr size_t least_read_bytes = 32 << 10;
constexpr size_t most_kept_read_bytes = 16 << 20;

size_t whole_blocks(size_t size_bytes) { return size_bytes + -size_bytes % block_bytes; }

AlignedBytes allocate_blocks(size_t size_bytes) {
  AlignedBytes bytes(static_cast<char*>(std::aligned_alloc(block_bytes, size_bytes)));
  if (!bytes) throw std::bad_alloc();
  return bytes;
}

}  // namespace

UncachedWriter::UncachedWriter(std::unique_ptr<File> file)
    : file_(std::move(file)), buffer_(allocate_blocks(write_buffer_bytes)) {
  file_->bypass_cache();
}

void UncachedWriter::write(uint64_t offset, std::string_view bytes) {
  char* const buffer = buffer_.get();
  size_t filled_bytes = offset % block_bytes;
  offset -= filled_bytes;
  // A write that fails leaves nothing kept.
  if (std::exchange(kept_offset_, UINT64_MAX) != offset && filled_bytes > 0) {
    std::memset(buffer, 0, block_bytes);
    file_->read(offset, {buffer, block_bytes});
  }
  while (true) {
    const size_t copied_bytes = bytes.copy(buffer + filled_bytes, write_buffer_bytes - filled_bytes);
    bytes.remove_prefix(copied_bytes);
    filled_bytes += copied_bytes;
    std::fill(buffer + filled_bytes, buffer + whole_blocks(filled_bytes), 0);
    file_->write(offset, {buffer, whole_blocks(filled_bytes)});
    if (bytes.empty()) break;
    offset += std::exchange(filled_bytes, 0);
  }
  if (filled_bytes % block_bytes == 0) return;
  const size_t finished_bytes = whole_blocks(filled_bytes) - block_bytes;
  std::memmove(buffer, buffer + finished_bytes, block_bytes);
  kept_offset_ = offset + finished_bytes;
}

UncachedReader::UncachedReader(std::unique_ptr<File> file) : file_(std::move(file)) { file_->bypass_cache(); }

std::string_view UncachedReader::read(uint64_t offset, size_t size_bytes) {
  if (offset < buffer_offset_ || offset + size_bytes > buffer_offset_ + filled_bytes_) {
    forget();
    buffer_offset_ = offset - offset % block_bytes;
    const size_t wanted_bytes = whole_blocks(offset % block_bytes + size_bytes) + least_read_bytes;
    if (wanted_bytes > capacity_bytes_ || capacity_bytes_ > most_kept_read_bytes) {
      buffer_ = allocate_blocks(wanted_bytes);
      capacity_bytes_ = wanted_bytes;
    }
    filled_bytes_ = file_->read(buffer_offset_, {buffer_.get(), wanted_bytes});
  }
  const std::string_view filled(buffer_.get(), filled_bytes_);
  return filled.substr(std::min<size_t>(offset - buffer_offset_, filled.size()), size_bytes);
}

}  // namespace firn
