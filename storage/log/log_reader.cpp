#include "storage/log/log_reader.hpp"

#include <algorithm>

#include "common/assert.hpp"
#include "common/error.hpp"
#include "storage/log/log_format.hpp"

namespace firn::storage {

LogReader::LogReader(FileSystem& files, std::string directory, Lsn from)
    : files_(files), directory_(std::move(directory)), from_(from) {
  if (files_.exists(directory_)) {
    segments_ = list_segments(files_, directory_);
    for (const Lsn newest : list_segments(files_, directory_, newest_mark)) {
      if (!segments_.empty() && newest <= segments_.back()) continue;
      throw SqlError(SqlState::DataCorrupted, "log file \"{}\" is missing", segment_path(directory_, newest));
    }
  }
  const auto after = std::ranges::upper_bound(segments_, from);
  if (after == segments_.begin()) {
    if (segments_.empty() && from == Lsn{0}) return;
    throw SqlError(SqlState::DataCorrupted, "the log in \"{}\" lacks the segment with position {:x}", directory_,
                   raw(from));
  }
  segments_.erase(segments_.begin(), after - 1);
  open_segment();
}

void LogReader::open_segment() {
  const Lsn start = segments_[opened_.size()];
  path_ = segment_path(directory_, start);
  segment_ = opened_.emplace_back(files_.map(path_))->bytes();
  salt_ = check_segment_header(segment_, path_, start);
  next_frame_offset_ = sizeof(SegmentHeader);
  position_ = raw(start);
}

bool LogReader::next_frame() {
  while (!opened_.empty()) {
    if (const auto records = read_frame(segment_, salt_, next_frame_offset_)) {
      frame_ = *records;
      next_frame_offset_ += frame_bytes(frame_.size());
      return true;
    }
    check_end_of_segment();
    if (opened_.size() == segments_.size()) break;
    open_segment();
  }
  return false;
}

void LogReader::check_end_of_segment() const {
  if (opened_.size() < segments_.size()) {
    const Lsn next_start = segments_[opened_.size()];
    if (Lsn{position_} == next_start) return;
    fail(next_frame_offset_, fmt::format("its records end at position {:x}, but the next segment starts at {:x}",
                                         position_, raw(next_start)));
  }
  for (uint64_t offset = next_frame_offset_; offset < segment_.size(); offset += frame_alignment_bytes) {
    if (read_frame(segment_, salt_, offset)) fail(next_frame_offset_, "intact records follow unreadable ones");
  }
}

std::optional<std::string_view> LogReader::next() {
  while (true) {
    while (frame_.empty()) {
      if (!next_frame()) return std::nullopt;
    }
    record_offset_ = frame_.data() - segment_.data();
    const std::optional<std::string_view> record = take_record(frame_);
    if (!record) fail(record_offset_, "a record is too long");
    const uint64_t start = position_;
    position_ += sizeof(RecordSize) + record->size();
    if (position_ <= raw(from_)) continue;
    if (start < raw(from_)) fail(record_offset_, "the position to start from is inside a record");
    return record;
  }
}

Lsn LogReader::position() const { return std::max(from_, Lsn{position_}); }

std::string LogReader::describe_place(const char* byte) const {
  for (size_t number = 0; number < opened_.size(); ++number) {
    const std::string_view bytes = opened_[number]->bytes();
    const uintptr_t offset = reinterpret_cast<uintptr_t>(byte) - reinterpret_cast<uintptr_t>(bytes.data());
    if (offset < bytes.size())
      return fmt::format("log file \"{}\" at offset {}", segment_path(directory_, segments_[number]), offset);
  }
  FIRN_UNREACHABLE();
}

void LogReader::fail(uint64_t offset, std::string_view problem) const { fail_damaged_log(path_, offset, problem); }

}  // namespace firn::storage
