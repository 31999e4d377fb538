// A SegmentWriter puts frames into the log's current segment, and moves on to a spare one when that is full. One thread
// writes; any may drop segments.
#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "common/file/uncached_file.hpp"
#include "common/ids.hpp"
#include "storage/log/spare_segments.hpp"

namespace firn::storage {

class SegmentWriter {
 public:
  // Starts a new segment at `end`, so that a torn frame in the last one is never written over.
  SegmentWriter(FileSystem& files, const std::string& directory, Lsn end, uint64_t segment_bytes);

  // `frame` is room for a FrameHeader and then whole records. Durable on return.
  void write(std::span<char> frame);
  void drop_before(Lsn lsn);

 private:
  // Makes the file at `draft` the current segment.
  void start_segment(const std::string& draft, OpenMode mode);
  std::string fresh_draft() const { return directory_ + "/segment.new"; }

  FileSystem& files_;
  const std::string directory_;
  const uint64_t segment_bytes_;
  SpareSegments spares_;
  std::mutex drop_mutex_;

  std::optional<UncachedWriter> file_;
  uint64_t prepared_bytes_ = 0;
  uint64_t offset_ = 0;
  uint64_t salt_ = 0;
  Lsn end_;
};

}  // namespace firn::storage
