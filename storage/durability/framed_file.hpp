// A framed file is a magic of eight bytes, a format version (32 bits), and frames: each its size and its checksum (64
// bits both) and its bytes. An empty frame ends it, so a file that was cut short cannot pass for a whole one.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "common/file/file_system.hpp"

namespace firn::storage {

// Covers the control file, checkpoints and the contents of redo records.
inline constexpr uint32_t format_version = 1;

class FramedWriter {
 public:
  FramedWriter(FileSystem& files, const std::string& path, std::string_view magic);

  // Leaves out an empty one.
  void add(std::string_view frame);
  // Syncs the file, but not its directory.
  void finish();

 private:
  void add_header(std::string_view frame);
  void write(std::string_view bytes);

  std::unique_ptr<File> file_;
  uint64_t offset_ = 0;
  std::string pending_;
};

// Makes a file of one frame. Durable on return; a crash leaves the old file or the new.
void replace_framed_file(FileSystem& files, const std::string& path, std::string_view magic, std::string_view frame);

// All failures are XX001 and name the file and the offset. Any number of threads may read.
class FramedReader {
 public:
  FramedReader(FileSystem& files, std::string path, std::string_view magic);

  size_t frame_count() const { return frames_.size(); }
  // Checks the frame and passes it on. Adds the file and the offset to an XX001 from `consume`.
  void read(size_t index, const std::function<void(std::string_view)>& consume) const;

 private:
  struct Frame {
    std::string_view bytes;
    uint64_t checksum;
    size_t offset;
  };

  [[noreturn]] void fail(size_t offset, std::string_view problem) const;

  std::string path_;
  std::unique_ptr<MappedFile> file_;
  std::vector<Frame> frames_;
};

}  // namespace firn::storage
