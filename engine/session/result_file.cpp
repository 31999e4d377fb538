#include "engine/session/result_file.hpp"

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "common/error.hpp"

namespace firn::engine {
namespace {

// A piece is its size in this type, and then its rows.
using PieceSize = int64_t;

[[noreturn]] void fail_result_file(std::string_view action) {
  const int error = errno;
  throw SqlError(error == ENOSPC || error == EDQUOT ? SqlState::DiskFull : SqlState::IoError,
                 "could not {} the temporary file of a result: {}", action, std::generic_category().message(error));
}

// A careless query must not take the room that commits need.
void check_room_on_disk(int descriptor) {
  constexpr uint64_t spared_bytes = 256 << 20;
  struct statvfs disk{};
  if (::fstatvfs(descriptor, &disk) != 0 || disk.f_bavail * disk.f_frsize >= spared_bytes) return;
  throw SqlError(SqlState::DiskFull, "the disk has no room for the temporary file of a result");
}

void read_result_bytes(int descriptor, char* into, int64_t size, int64_t& offset) {
  for (const int64_t end = offset + size; offset < end;) {
    const ssize_t got = ::pread(descriptor, into, end - offset, offset);
    if (got <= 0) fail_result_file("read");
    into += got;
    offset += got;
  }
}

}  // namespace

// Not every file system can make a file without a name.
void ResultFile::open() {
  descriptor_ = ::open(place_.directory.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (descriptor_ >= 0) return;
  std::string path = place_.directory + "/result.XXXXXX";
  descriptor_ = ::mkostemp(path.data(), O_CLOEXEC);
  if (descriptor_ < 0) fail_result_file("create");
  ::unlink(path.c_str());
}

void ResultFile::take(const RowBuffer& rows) {
  std::string piece(sizeof(PieceSize), '\0');
  piece.reserve(RowBuffer::overflow_bytes * 2);
  ByteWriter out(piece);
  rows.write(out);
  const auto size = static_cast<PieceSize>(piece.size() - sizeof(PieceSize));
  std::memcpy(piece.data(), &size, sizeof size);

  const std::lock_guard lock(mutex_);
  if (place_.limit_bytes >= 0 && unread_bytes() + size > place_.limit_bytes) {
    throw SqlError(SqlState::ConfigurationLimitExceeded, "result exceeds temp_file_limit ({} kB)",
                   place_.limit_bytes >> 10);
  }
  if (descriptor_ < 0) open();
  check_room_on_disk(descriptor_);
  for (std::string_view rest = piece; !rest.empty();) {
    const ssize_t written = ::pwrite(descriptor_, rest.data(), rest.size(), size_bytes_);
    if (written < 0) fail_result_file("write");
    rest.remove_prefix(written);
    size_bytes_ += written;
  }
  row_count_ += rows.size();
}

void ResultFile::discard() {
  if (descriptor_ < 0) return;
  ::close(std::exchange(descriptor_, -1));
  size_bytes_ = read_bytes_ = 0;
  row_count_ = 0;
}

void ResultFile::read_piece(RowBuffer& rows) {
  PieceSize size = 0;
  const int64_t start = read_bytes_;
  int64_t end = start;
  read_result_bytes(descriptor_, reinterpret_cast<char*>(&size), sizeof size, end);
  const auto bytes = std::make_unique_for_overwrite<char[]>(size);
  read_result_bytes(descriptor_, bytes.get(), size, end);
  read_bytes_ = end;
  // What has been read needs no room any more, and dropping it bit by bit spares the final close a long pause.
  ::fallocate(descriptor_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, start, end - start);
  ByteReader in({bytes.get(), static_cast<size_t>(size)});
  rows.read(in);
}

}  // namespace firn::engine
