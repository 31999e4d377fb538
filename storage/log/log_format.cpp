#include "storage/log/log_format.hpp"

#include <charconv>
#include <cstring>

#include <fmt/core.h>
#include <xxhash.h>

namespace firn::storage {
namespace {

constexpr size_t name_digits = 16;

uint64_t frame_checksum(const char* frame, const FrameHeader& header) {
  return XXH3_64bits_withSeed(frame + sizeof header, header.records_bytes, header.place ^ header.records_bytes);
}

}  // namespace

uint64_t SegmentHeader::expected_checksum() const { return XXH3_64bits(this, offsetof(SegmentHeader, checksum)); }

void seal_frame(std::span<char> frame, uint64_t salt, uint64_t offset) {
  FrameHeader header{.place = salt + offset, .records_bytes = frame.size() - sizeof header};
  header.checksum = frame_checksum(frame.data(), header);
  std::memcpy(frame.data(), &header, sizeof header);
}

std::optional<std::string_view> read_frame(std::string_view segment, uint64_t salt, uint64_t offset) {
  FrameHeader header{};
  if (offset + sizeof header > segment.size()) return std::nullopt;
  std::memcpy(&header, segment.data() + offset, sizeof header);
  if (header.place != salt + offset || header.records_bytes > segment.size() - offset - sizeof header ||
      header.checksum != frame_checksum(segment.data() + offset, header)) {
    return std::nullopt;
  }
  return segment.substr(offset + sizeof header, header.records_bytes);
}

std::string segment_path(const std::string& directory, Lsn start, std::string_view ending) {
  return fmt::format("{}/{:0{}x}{}", directory, raw(start), name_digits, ending);
}

std::vector<Lsn> list_segments(FileSystem& files, const std::string& directory, std::string_view ending) {
  std::vector<Lsn> starts;
  for (const std::string& name : files.list(directory)) {
    if (name.size() != name_digits + ending.size() || !name.ends_with(ending)) continue;
    uint64_t start = 0;
    const char* end = name.data() + name_digits;
    if (std::from_chars(name.data(), end, start, 16).ptr == end) starts.push_back(Lsn{start});
  }
  return starts;
}

}  // namespace firn::storage
