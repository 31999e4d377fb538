// A LogReader yields the records that a RedoLog left in a directory, and changes nothing there. A torn last write ends
// the log. Any other damage, a missing segment or an unknown format throws XX001 with the file and the offset.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/file/file_system.hpp"
#include "common/ids.hpp"

namespace firn::storage {

class LogReader {
 public:
  // Starts after the record that ends at `from`; Lsn{0} is the very beginning. A missing directory is an empty log.
  LogReader(FileSystem& files, std::string directory, Lsn from);

  // Nothing at the end. The bytes are not aligned, and stay valid as long as the reader.
  std::optional<std::string_view> next();
  // The end of the last record returned, or `from`.
  Lsn position() const;
  // The file and offset of a byte of any record returned, for the caller's own complaints about it.
  std::string describe_place(const char* byte) const;

 private:
  void open_segment();
  bool next_frame();
  void check_end_of_segment() const;
  [[noreturn]] void fail(uint64_t offset, std::string_view problem) const;

  FileSystem& files_;
  std::string directory_;
  Lsn from_;
  std::vector<Lsn> segments_;
  std::vector<std::unique_ptr<MappedFile>> opened_;  // One for each of the first segments_.
  std::string path_;
  std::string_view segment_;
  uint64_t salt_ = 0;
  uint64_t next_frame_offset_ = 0;
  uint64_t record_offset_ = 0;
  std::string_view frame_;  // What is left of it.
  uint64_t position_ = 0;
};

}  // namespace firn::storage
