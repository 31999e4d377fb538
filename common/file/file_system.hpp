// Everything that firn stores goes through a FileSystem, so that tests can put failures and power cuts underneath it.
// Failures are SqlErrors (53100, 58P01 or 58030) that name the path. A file's bytes are durable after its sync(), and
// its name after sync_directory(). Any thread may call, and so may a forked child: nothing here takes a lock.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace firn {

class File {
 public:
  static constexpr size_t uncached_block_bytes = 4 << 10;

  virtual ~File() = default;

  // Returns how much of `out` was filled, which is less than all only at the end of the file.
  virtual size_t read(uint64_t offset, std::span<char> out) = 0;
  virtual void write(uint64_t offset, std::string_view bytes) = 0;
  // After a failure the system may have dropped the unwritten bytes, so a second try proves nothing. That is why
  // it, and sync_directory(), report a full disk as 58030.
  virtual void sync() = 0;
  virtual uint64_t size_bytes() = 0;
  // Takes room on the disk for a file of this size, without writing it.
  virtual void allocate(uint64_t size_bytes) = 0;
  // Keeps other processes from locking the file until this one closes it or ends. Children do not inherit the lock.
  virtual bool try_lock() = 0;
  // Where the system allows it. From then on offsets, sizes and addresses are multiples of uncached_block_bytes.
  virtual void bypass_cache() {}
};

// A whole file as read-only memory, aligned to at least 16 bytes. It outlives the file's removal.
class MappedFile {
 public:
  virtual ~MappedFile() = default;
  virtual std::string_view bytes() const = 0;

  virtual size_t resident_bytes() const { return bytes().size(); }
  // Gives the memory back. From then on only the pages that are touched, or named to read_ahead(), are read again.
  virtual void evict() const {}
  virtual void read_ahead(std::string_view /*part*/) const {}
};

enum class OpenMode : uint8_t {
  Read,
  Update,   // Reads and writes; makes the file if it is missing.
  Replace,  // Like Update, but starts empty.
};

class FileSystem {
 public:
  virtual ~FileSystem() = default;

  // What is made here is private to its owner.
  virtual std::unique_ptr<File> open(const std::string& path, OpenMode mode) = 0;
  virtual std::unique_ptr<MappedFile> map(const std::string& path) = 0;
  virtual bool exists(const std::string& path) = 0;
  // Replaces `to` atomically.
  virtual void rename(const std::string& from, const std::string& to) = 0;
  // A missing file is no failure.
  virtual void remove(const std::string& path) = 0;
  // Makes the directory and its missing parents, durably.
  virtual void make_directory(const std::string& path) = 0;
  virtual void sync_directory(const std::string& path) = 0;
  // The names in a directory, sorted.
  virtual std::vector<std::string> list(const std::string& path) = 0;
};

// The operating system's files. It has no state.
FileSystem& system_files();

std::string parent_directory(std::string_view path);
std::string read_file(FileSystem& files, const std::string& path);
// Durable on return. A crash leaves the old contents or the new, and perhaps a file `path`.new.
void replace_file(FileSystem& files, const std::string& path, std::string_view bytes);

}  // namespace firn
