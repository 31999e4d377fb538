#include "server/copy/copy_file.hpp"

#include <cerrno>
#include <system_error>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/error.hpp"

namespace firn::server {
namespace {

constexpr std::string_view client_side_hint =
    "COPY opens the file on the server. For one on the client, use psql's \\copy.";

SqlState state_of(int error) {
  switch (error) {
    case ENOENT:
      return SqlState::UndefinedFile;
    case EACCES:
    case EPERM:
    case EROFS:
      return SqlState::InsufficientPrivilege;
    case ENOSPC:
    case EDQUOT:
      return SqlState::DiskFull;
    default:
      return SqlState::IoError;
  }
}

}  // namespace

CopyFile::CopyFile(std::string path, Mode mode) : path_(std::move(path)) {
  if (!path_.starts_with('/')) {
    throw SqlError(SqlState::InvalidName, "path \"{}\" is not absolute", path_).hint("{}", client_side_hint);
  }
  struct stat status{};
  if (::stat(path_.c_str(), &status) == 0 && !S_ISREG(status.st_mode) && path_ != "/dev/null") {
    throw SqlError(SqlState::WrongObjectType, "\"{}\" is not a regular file", path_);
  }
  const int access = mode == Mode::Read ? O_RDONLY : O_WRONLY | O_CREAT | O_TRUNC;
  descriptor_ = ::open(path_.c_str(), access | O_CLOEXEC | O_NONBLOCK, 0644);
  if (descriptor_ >= 0) return;
  try {
    fail("open");
  } catch (SqlError& error) {
    throw std::move(error).hint("{}", client_side_hint);
  }
}

CopyFile::~CopyFile() { ::close(descriptor_); }

std::string_view CopyFile::read(std::span<char> into) {
  const ssize_t size = ::read(descriptor_, into.data(), into.size());
  if (size < 0) fail("read");
  return {into.data(), static_cast<size_t>(size)};
}

void CopyFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t size = ::write(descriptor_, bytes.data(), bytes.size());
    if (size < 0) fail("write");
    bytes.remove_prefix(size);
  }
}

void CopyFile::fail(std::string_view action) const {
  const int error = errno;
  throw SqlError(state_of(error), "could not {} file \"{}\": {}", action, path_,
                 std::generic_category().message(error));
}

}  // namespace firn::server
