// The names in a data directory, its lock, and the control file that holds what is fixed when the directory is made.
#pragma once

#include <memory>
#include <string>

#include "common/file/file_system.hpp"
#include "storage/store.hpp"

namespace firn::storage {

// What the control file holds.
struct Geometry {
  uint16_t partitions = 0;
  uint32_t chunk_rows = 0;
};

// These name the files of a directory that need not be open.
inline std::string control_path_in(const std::string& directory) { return directory + "/control"; }
inline std::string log_path_in(const std::string& directory) { return directory + "/log"; }
inline std::string blocks_path_in(const std::string& directory) { return directory + "/blocks"; }
inline std::string checkpoint_path_in(const std::string& directory) { return directory + "/checkpoint"; }

// Makes the directory if it is missing. It is locked until the file is closed. Throws 55006 if another process has it.
std::unique_ptr<File> lock_directory(FileSystem& files, const std::string& directory);
// With this file the directory counts as whole.
void write_control_file(FileSystem& files, const std::string& directory, Geometry geometry);

class DataDirectory {
 public:
  // Makes the directory if it is new. Throws 55006 if another process has it open.
  explicit DataDirectory(const StoreOptions& options);

  FileSystem& files() const { return files_; }
  uint16_t partition_count() const { return partition_count_; }
  uint32_t chunk_rows() const { return chunk_rows_; }

  const std::string& path() const { return path_; }
  std::string log_path() const { return log_path_in(path_); }
  std::string blocks_path() const { return blocks_path_in(path_); }
  std::string checkpoint_path() const { return checkpoint_path_in(path_); }
  std::string new_checkpoint_path() const { return path_ + "/checkpoint.new"; }

 private:
  std::string control_path() const { return control_path_in(path_); }
  void create(const StoreOptions& options) const;

  FileSystem& files_;
  std::string path_;
  std::unique_ptr<File> lock_;
  uint16_t partition_count_ = 0;
  uint32_t chunk_rows_ = 0;
};

}  // namespace firn::storage
