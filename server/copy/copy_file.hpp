// A file on the server that COPY names. It is read and written on the partition's thread, so a pipe or terminal, which
// could stall that thread, is refused.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace firn::server {

class CopyFile {
 public:
  enum class Mode : uint8_t { Read, Write };

  CopyFile(std::string path, Mode mode);
  CopyFile(const CopyFile&) = delete;
  CopyFile& operator=(const CopyFile&) = delete;
  ~CopyFile();

  // Empty at the end of the file.
  std::string_view read(std::span<char> into);
  void write(std::string_view bytes);

 private:
  [[noreturn]] void fail(std::string_view action) const;

  std::string path_;
  int descriptor_ = -1;
};

}  // namespace firn::server
