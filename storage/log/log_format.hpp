// The log's files. A segment is named after the Lsn at which it starts, and holds a SegmentHeader and then frames. A
// frame is what one flush wrote: a FrameHeader and whole records, each a RecordSize and its bytes.
//
// No frame is written before the previous one is durable. So a bad frame with a good one behind it is damage, and one
// without is a torn write. A recycled file still holds old frames; they fail because the salt has changed.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "common/file/file_system.hpp"
#include "common/ids.hpp"

namespace firn::storage {

inline constexpr std::string_view segment_ending = ".log";
// An empty file with this ending is named after the newest segment, so that the loss of that does not go unnoticed.
inline constexpr std::string_view newest_mark = ".newest";

inline constexpr std::array<char, 8> segment_magic = {'f', 'i', 'r', 'n', 'r', 'e', 'd', 'o'};
inline constexpr uint64_t log_version = 1;
inline constexpr uint64_t frame_alignment_bytes = 8;

struct SegmentHeader {
  std::array<char, 8> magic = segment_magic;
  uint64_t version = log_version;
  Lsn start{};
  uint64_t salt = 0;
  uint64_t checksum = 0;

  uint64_t expected_checksum() const;
};

struct FrameHeader {
  uint64_t checksum;  // Of the rest of the frame, seeded with `place`.
  uint64_t place;     // The segment's salt plus the frame's offset.
  uint64_t records_bytes;
};

using RecordSize = uint64_t;

// Returns the salt. `bytes` are the first of the file. Throws XX001 unless it is the segment that begins at `start`.
uint64_t check_segment_header(std::string_view bytes, const std::string& path, Lsn start);
[[noreturn]] void fail_damaged_log(const std::string& path, uint64_t offset, std::string_view problem);

// Takes the first record off `records`. Nothing if that is cut short.
std::optional<std::string_view> take_record(std::string_view& records);

// Fills in the header for which `frame` starts with room.
void seal_frame(std::span<char> frame, uint64_t salt, uint64_t offset);
// The records of the frame at `offset`, if it is intact.
std::optional<std::string_view> read_frame(std::string_view segment, uint64_t salt, uint64_t offset);
constexpr uint64_t frame_bytes(uint64_t records_bytes) {
  return sizeof(FrameHeader) + records_bytes + -records_bytes % frame_alignment_bytes;
}

std::string segment_path(const std::string& directory, Lsn start, std::string_view ending = segment_ending);
// Where each segment starts, ascending.
std::vector<Lsn> list_segments(FileSystem& files, const std::string& directory,
                               std::string_view ending = segment_ending);

}  // namespace firn::storage
