#include "storage/log/log_format.hpp"

#include <charconv>
#include <cstring>

#include <fmt/core.h>
#include <xxhash.h>

#include "common/error.hpp"

namespace firn::storage {
namespace {

constexpr size_t name_digits = 16;

uint64_t frame_checksum(const char* frame, const FrameHeader& header) {
  return XXH3_64bits_withSeed(frame + sizeof header, header.records_bytes, header.place ^ header.records_bytes);
}

}  // namespace

uint64_t SegmentHeader::expected_checksum() const { return XXH3_64bits(this, offsetof(SegmentHeader, checksum)); }

uint64_t check_segment_header(std::string_view bytes, const std::string& path, Lsn start) {
  SegmentHeader header;
  if (bytes.size() < sizeof header) fail_damaged_log(path, bytes.size(), "it ends too early");
  std::memcpy(&header, bytes.data(), sizeof header);
  if (header.magic != segment_magic) fail_damaged_log(path, 0, "it is not a log segment");
  if (header.version != log_version) {
    throw SqlError(SqlState::DataCorrupted, "log file \"{}\" has the unknown format version {}", path, header.version);
  }
  if (header.checksum != header.expected_checksum()) fail_damaged_log(path, 0, "the header's checksum does not match");
  if (header.start != start) fail_damaged_log(path, offsetof(SegmentHeader, start), "it belongs elsewhere in the log");
  return header.salt;
}

void fail_damaged_log(const std::string& path, uint64_t offset, std::string_view problem) {
  throw SqlError(SqlState::DataCorrupted, "log file \"{}\" is damaged at offset {}: {}", path, offset, problem);
}

std::optional<std::string_view> take_record(std::string_view& records) {
  RecordSize size = 0;
  if (records.size() < sizeof size) return std::nullopt;
  std::memcpy(&size, records.data(), sizeof size);
  if (size > records.size() - sizeof size) return std::nullopt;
  const std::string_view record = records.substr(sizeof size, size);
  records.remove_prefix(sizeof size + size);
  return record;
}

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
