// A LogTail reads a log that is being written, a frame at a time. It trusts its caller about how far the log is
// durable, and keeps no segment from being dropped. One thread uses it.
#pragma once

#include <optional>
#include <string>

#include "common/file/uncached_file.hpp"
#include "common/ids.hpp"

namespace firn::storage {

class LogTail {
 public:
  // Starts after the record that ends at `from`.
  LogTail(FileSystem& files, std::string directory, Lsn from);

  // Whether the log still reaches back to position().
  bool is_kept() const;
  // Some whole records, each with its size in front, which stay valid until the next call. The log has to be durable
  // beyond position(). Throws 58P01 if the records have been dropped, and XX001 if they are damaged.
  std::string_view read();
  // The end of the last record returned.
  Lsn position() const { return position_; }

 private:
  void open_segment(Lsn start);
  std::optional<std::string_view> find_frame();
  std::optional<std::string_view> read_next_frame();
  std::string_view next_frame();
  [[noreturn]] void fail_dropped() const;

  FileSystem& files_;
  const std::string directory_;
  Lsn position_;
  std::string path_;
  std::optional<UncachedReader> file_;
  uint64_t salt_ = 0;
  uint64_t offset_ = 0;  // Of the next frame.
  Lsn frame_start_{};    // Likewise.
};

}  // namespace firn::storage
