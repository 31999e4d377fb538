#include "storage/log/log_tail.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "storage/log/log_format.hpp"

namespace firn::storage {

LogTail::LogTail(FileSystem& files, std::string directory, Lsn from)
    : files_(files), directory_(std::move(directory)), position_(from) {}

bool LogTail::is_kept() const {
  const std::vector<Lsn> starts = list_segments(files_, directory_);
  return !starts.empty() && starts.front() <= position_;
}

std::string_view LogTail::read() {
  if (!file_) {
    const std::vector<Lsn> starts = list_segments(files_, directory_);
    const auto after = std::ranges::upper_bound(starts, position_);
    if (after == starts.begin()) fail_dropped();
    open_segment(*std::prev(after));
  }
  std::string_view records;
  while (frame_start_ <= position_) records = next_frame();
  const uint64_t new_bytes = raw(frame_start_) - raw(position_);
  position_ = frame_start_;
  return records.substr(records.size() - new_bytes);
}

void LogTail::open_segment(Lsn start) {
  path_ = segment_path(directory_, start);
  file_ = UncachedReader(files_.open(path_, OpenMode::Read));
  salt_ = check_segment_header(file_->read(0, sizeof(SegmentHeader)), path_, start);
  offset_ = sizeof(SegmentHeader);
  frame_start_ = start;
}

// A segment ends with its first unreadable frame. The next one may have taken its name, if it held no record.
std::string_view LogTail::next_frame() {
  std::optional<std::string_view> records = read_next_frame();
  if (!records && files_.exists(segment_path(directory_, frame_start_))) {
    open_segment(frame_start_);
    records = read_next_frame();
  }
  if (!records && !is_kept()) fail_dropped();
  if (!records) fail_damaged_log(path_, offset_, "a durable frame is unreadable");
  offset_ += frame_bytes(records->size());
  frame_start_ = Lsn{raw(frame_start_) + records->size()};
  return *records;
}

// What was read ahead before the frame was written fails its checksum.
std::optional<std::string_view> LogTail::read_next_frame() {
  if (const std::optional<std::string_view> records = find_frame()) return records;
  file_->forget();
  return find_frame();
}

std::optional<std::string_view> LogTail::find_frame() {
  constexpr size_t small_bytes = 16 << 20;
  FrameHeader header{};
  if (file_->read(offset_, sizeof header).copy(reinterpret_cast<char*>(&header), sizeof header) != sizeof header)
    return std::nullopt;
  if (header.place != salt_ + offset_) return std::nullopt;
  if (header.records_bytes > small_bytes && header.records_bytes > file_->size_bytes()) return std::nullopt;
  return read_frame(file_->read(offset_, sizeof header + header.records_bytes), header.place, 0);
}

void LogTail::fail_dropped() const {
  throw SqlError(SqlState::UndefinedFile, "the log at position {:x} has been removed", raw(position_));
}

}  // namespace firn::storage
