#include <algorithm>
#include <cerrno>
#include <new>
#include <system_error>
#include <utility>

#include <dirent.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/error.hpp"
#include "common/file/file_system.hpp"

namespace firn {
namespace {

constexpr size_t page_bytes = 4 << 10;
constexpr size_t huge_page_bytes = 2 << 20;

SqlState state_of(int error) {
  if (error == ENOSPC || error == EDQUOT) return SqlState::DiskFull;
  return error == ENOENT ? SqlState::UndefinedFile : SqlState::IoError;
}

[[noreturn]] void fail(std::string_view action, const std::string& path) {
  const int error = errno;
  throw SqlError(state_of(error), "could not {} \"{}\": {}", action, path, std::generic_category().message(error));
}

[[noreturn]] void fail_sync(const std::string& path) {
  const int error = errno;
  throw SqlError(SqlState::IoError, "could not sync \"{}\": {}", path, std::generic_category().message(error));
}

class SystemFile final : public File {
 public:
  SystemFile(const std::string& path, int flags)
      : path_(path), descriptor_(::open(path.c_str(), flags | O_CLOEXEC, S_IRUSR | S_IWUSR)) {
    if (descriptor_ < 0) fail("open", path_);
  }
  SystemFile(const SystemFile&) = delete;
  SystemFile& operator=(const SystemFile&) = delete;
  ~SystemFile() override { close(descriptor_); }

  size_t read(uint64_t offset, std::span<char> out) override {
    size_t done = 0;
    while (done < out.size()) {
      const ssize_t count = pread(descriptor_, out.data() + done, out.size() - done, static_cast<off_t>(offset + done));
      if (count == 0) break;
      if (count < 0 && !may_try_again()) fail("read", path_);
      done += std::max<ssize_t>(count, 0);
    }
    return done;
  }

  void write(uint64_t offset, std::string_view bytes) override {
    for (size_t done = 0; done < bytes.size();) {
      const ssize_t count =
          pwrite(descriptor_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
      if (count < 0 && !may_try_again()) fail("write", path_);
      done += std::max<ssize_t>(count, 0);
    }
  }

  void sync() override {
    if (fdatasync(descriptor_) != 0) fail_sync(path_);
  }

  uint64_t size_bytes() override {
    struct stat status{};
    if (fstat(descriptor_, &status) != 0) fail("examine", path_);
    return status.st_size;
  }

  void allocate(uint64_t size_bytes) override {
    do {
      errno = posix_fallocate(descriptor_, 0, static_cast<off_t>(size_bytes));
    } while (errno == EINTR);
    if (errno != 0) fail("extend", path_);
  }

  // A record lock, because flock() would live on in a snapshot process that outlasts a killed server.
  bool try_lock() override {
    struct flock whole_file = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(descriptor_, F_SETLK, &whole_file) == 0) return true;
    if (errno != EACCES && errno != EAGAIN) fail("lock", path_);
    return false;
  }

  void bypass_cache() override { bypasses_cache_ = fcntl(descriptor_, F_SETFL, O_DIRECT) == 0; }

  int descriptor() const { return descriptor_; }

 private:
  // A device may have larger blocks, and a short read or write may end inside one. The cache copes with both.
  bool may_try_again() {
    if (errno == EINVAL && std::exchange(bypasses_cache_, false)) return fcntl(descriptor_, F_SETFL, 0) == 0;
    return errno == EINTR;
  }

  std::string path_;
  int descriptor_;
  bool bypasses_cache_ = false;
};

// Huge pages need an address that is aligned like the offset in the file, so the file is mapped into a larger
// reservation whose ends are then given back.
class SystemMapping final : public MappedFile {
 public:
  explicit SystemMapping(const std::string& path) : path_(path) {
    SystemFile file(path, O_RDONLY);
    size_bytes_ = file.size_bytes();
    if (size_bytes_ == 0) return;
    const size_t mapped_bytes = (size_bytes_ + page_bytes - 1) / page_bytes * page_bytes;
    void* reservation = mmap(nullptr, mapped_bytes + huge_page_bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (reservation == MAP_FAILED) throw std::bad_alloc();
    const size_t skipped_bytes = -reinterpret_cast<uintptr_t>(reservation) % huge_page_bytes;
    start_ = static_cast<char*>(reservation) + skipped_bytes;
    if (skipped_bytes > 0) munmap(reservation, skipped_bytes);
    munmap(start_ + mapped_bytes, huge_page_bytes - skipped_bytes);
    if (mmap(start_, size_bytes_, PROT_READ, MAP_SHARED | MAP_FIXED, file.descriptor(), 0) == MAP_FAILED) {
      munmap(start_, size_bytes_);
      fail("map", path);
    }
    madvise(start_, size_bytes_, MADV_HUGEPAGE);
  }
  SystemMapping(const SystemMapping&) = delete;
  SystemMapping& operator=(const SystemMapping&) = delete;
  ~SystemMapping() override {
    if (start_ != nullptr) munmap(start_, size_bytes_);
  }

  std::string_view bytes() const override { return {start_, size_bytes_}; }

  size_t resident_bytes() const override {
    std::vector<unsigned char> pages((size_bytes_ + page_bytes - 1) / page_bytes);
    if (mincore(start_, size_bytes_, pages.data()) != 0) return size_bytes_;
    return std::min<size_t>(size_bytes_,
                            page_bytes * std::ranges::count_if(pages, [](int page) { return (page & 1) != 0; }));
  }

  // All of this is advice: if it fails, the memory stays in use.
  void evict() const override {
    for (const int advice : {MADV_NOHUGEPAGE, MADV_RANDOM, MADV_DONTNEED}) madvise(start_, size_bytes_, advice);
    const int descriptor = ::open(path_.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return;
    posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);
    close(descriptor);
  }

  void read_ahead(std::string_view part) const override {
    const size_t offset = (part.data() - start_) / page_bytes * page_bytes;
    madvise(start_ + offset, part.data() + part.size() - (start_ + offset), MADV_WILLNEED);
  }

 private:
  std::string path_;
  char* start_ = nullptr;
  size_t size_bytes_ = 0;
};

class SystemFiles final : public FileSystem {
 public:
  std::unique_ptr<File> open(const std::string& path, OpenMode mode) override {
    if (mode == OpenMode::Read) return std::make_unique<SystemFile>(path, O_RDONLY);
    return std::make_unique<SystemFile>(path, O_RDWR | O_CREAT | (mode == OpenMode::Replace ? O_TRUNC : 0));
  }

  std::unique_ptr<MappedFile> map(const std::string& path) override { return std::make_unique<SystemMapping>(path); }

  bool exists(const std::string& path) override {
    if (access(path.c_str(), F_OK) == 0) return true;
    if (errno != ENOENT) fail("examine", path);
    return false;
  }

  void rename(const std::string& from, const std::string& to) override {
    if (::rename(from.c_str(), to.c_str()) != 0) fail("rename", from);
  }

  void remove(const std::string& path) override {
    if (unlink(path.c_str()) != 0 && errno != ENOENT) fail("remove", path);
  }

  void make_directory(const std::string& path) override {
    if (exists(path)) return;
    const std::string parent = parent_directory(path);
    if (parent != path) make_directory(parent);
    if (mkdir(path.c_str(), S_IRWXU) != 0 && errno != EEXIST) fail("make directory", path);
    sync_directory(parent);
  }

  void sync_directory(const std::string& path) override {
    const SystemFile directory(path, O_RDONLY | O_DIRECTORY);
    if (fsync(directory.descriptor()) != 0) fail_sync(path);
  }

  std::vector<std::string> list(const std::string& path) override {
    const std::unique_ptr<DIR, int (*)(DIR*)> directory(opendir(path.c_str()), closedir);
    if (directory == nullptr) fail("open", path);
    std::vector<std::string> names;
    while (true) {
      errno = 0;
      const dirent* entry = readdir(directory.get());
      if (entry == nullptr) break;
      const std::string_view name = entry->d_name;
      if (name != "." && name != "..") names.emplace_back(name);
    }
    if (errno != 0) fail("list", path);
    std::ranges::sort(names);
    return names;
  }
};

}  // namespace

FileSystem& system_files() {
  static SystemFiles files;
  return files;
}

}  // namespace firn
