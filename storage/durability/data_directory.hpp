// The names in a data directory, its lock, and the control file that holds what is fixed when the directory is made.
#pragma once

#include <memory>
#include <string>

#include "common/file/file_system.hpp"
#include "storage/store.hpp"

namespace firn::storage {

class DataDirectory {
 public:
  // Makes the directory if it is new. Throws 55006 if another process has it open.
  explicit DataDirectory(const StoreOptions& options);

  FileSystem& files() const { return files_; }
  uint16_t partition_count() const { return partition_count_; }
  uint32_t chunk_rows() const { return chunk_rows_; }

  const std::string& path() const { return path_; }
  std::string log_path() const { return path_ + "/log"; }
  std::string blocks_path() const { return path_ + "/blocks"; }
  std::string checkpoint_path() const { return path_ + "/checkpoint"; }
  std::string new_checkpoint_path() const { return path_ + "/checkpoint.new"; }

 private:
  std::string control_path() const { return path_ + "/control"; }
  void create(const StoreOptions& options) const;

  FileSystem& files_;
  std::string path_;
  std::unique_ptr<File> lock_;
  uint16_t partition_count_ = 0;
  uint32_t chunk_rows_ = 0;
};

}  // namespace firn::storage
