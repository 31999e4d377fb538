#include "storage/log/segment_writer.hpp"

#include <random>

#include "storage/log/log_format.hpp"

namespace firn::storage {

SegmentWriter::SegmentWriter(FileSystem& files, const std::string& directory, Lsn end, uint64_t segment_bytes)
    : files_(files),
      directory_(directory),
      segment_bytes_(segment_bytes),
      spares_(files, directory, segment_bytes),
      end_(end) {
  // After a killed process, recovery may have read a last frame that is not on the disk yet.
  if (const std::vector<Lsn> starts = list_segments(files_, directory_); !starts.empty()) {
    files_.open(segment_path(directory_, starts.back()), OpenMode::Update)->sync();
    files_.sync_directory(directory_);
  }
  start_segment(fresh_draft(), OpenMode::Replace);
}

void SegmentWriter::start_segment(const std::string& draft, OpenMode mode) {
  std::random_device random;
  SegmentHeader header{.start = end_, .salt = uint64_t{random()} << 32 | random()};
  header.checksum = header.expected_checksum();
  UncachedWriter file(files_.open(draft, mode));
  file.write(0, {reinterpret_cast<const char*>(&header), sizeof header});
  file.sync();
  // A segment that already has this name holds no record.
  const std::string path = segment_path(directory_, end_);
  files_.rename(draft, path);
  files_.sync_directory(directory_);
  file_ = UncachedWriter(files_.open(path, OpenMode::Update));
  prepared_bytes_ = file_->size_bytes();
  offset_ = sizeof header;
  salt_ = header.salt;

  // The mark may lag behind, so it needs no sync.
  const std::string mark = segment_path(directory_, end_, newest_mark);
  const std::vector<Lsn> marked = list_segments(files_, directory_, newest_mark);
  if (marked.empty()) {
    files_.open(mark, OpenMode::Replace);
  } else if (marked.back() != end_) {
    files_.rename(segment_path(directory_, marked.back(), newest_mark), mark);
  }
}

void SegmentWriter::write(std::span<char> frame) {
  if (offset_ >= prepared_bytes_) {
    if (const std::optional<std::string> spare = spares_.take()) {
      start_segment(*spare, OpenMode::Update);
    } else if (offset_ >= segment_bytes_) {
      start_segment(fresh_draft(), OpenMode::Replace);
    }
  }
  seal_frame(frame, salt_, offset_);
  file_->write(offset_, {frame.data(), frame.size()});
  file_->sync();
  const uint64_t records_bytes = frame.size() - sizeof(FrameHeader);
  offset_ += frame_bytes(records_bytes);
  end_ = Lsn{raw(end_) + records_bytes};
}

void SegmentWriter::drop_before(Lsn lsn) {
  std::lock_guard lock(drop_mutex_);
  const std::vector<Lsn> starts = list_segments(files_, directory_);
  for (size_t i = 0; i + 1 < starts.size() && starts[i + 1] <= lsn; ++i) {
    spares_.recycle(segment_path(directory_, starts[i]));
  }
}

}  // namespace firn::storage
