#include "storage/log/log_tail.hpp"

#include <algorithm>
#include <cstring>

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
  if (file_ == nullptr) {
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
  file_ = files_.open(path_, OpenMode::Read);
  std::string header(sizeof(SegmentHeader), '\0');
  header.resize(file_->read(0, header));
  salt_ = check_segment_header(header, path_, start);
  offset_ = header.size();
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

std::optional<std::string_view> LogTail::read_next_frame() {
  constexpr size_t small_bytes = 16 << 20;
  FrameHeader header{};
  if (file_->read(offset_, {reinterpret_cast<char*>(&header), sizeof header}) != sizeof header) return std::nullopt;
  if (header.place != salt_ + offset_) return std::nullopt;
  if (header.records_bytes > small_bytes && header.records_bytes > file_->size_bytes()) return std::nullopt;
  if (frame_.capacity() > small_bytes) std::string().swap(frame_);
  frame_.resize(sizeof header + header.records_bytes);
  frame_.resize(file_->read(offset_, frame_));
  return read_frame(frame_, header.place, 0);
}

void LogTail::fail_dropped() const {
  throw SqlError(SqlState::UndefinedFile, "the log at position {:x} has been removed", raw(position_));
}

}  // namespace firn::storage
