#include "common/file/file_system.hpp"

namespace firn {

std::string parent_directory(std::string_view path) {
  while (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);
  const size_t slash = path.rfind('/');
  if (slash == std::string_view::npos) return ".";
  return std::string(path.substr(0, slash == 0 ? 1 : slash));
}

std::string read_file(FileSystem& files, const std::string& path) {
  const std::unique_ptr<File> file = files.open(path, OpenMode::Read);
  std::string bytes(file->size_bytes(), '\0');
  bytes.resize(file->read(0, bytes));
  return bytes;
}

void replace_file(FileSystem& files, const std::string& path, std::string_view bytes) {
  const std::string draft = path + ".new";
  const std::unique_ptr<File> file = files.open(draft, OpenMode::Replace);
  file->write(0, bytes);
  file->sync();
  files.rename(draft, path);
  files.sync_directory(parent_directory(path));
}

}  // namespace firn
