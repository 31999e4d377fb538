#include "common/file/file_system.hpp"

#include <filesystem>
#include <random>

#include <catch2/catch.hpp>
#include <sys/wait.h>
#include <unistd.h>

#include "common/file/uncached_file.hpp"

namespace firn {
namespace {

struct TemporaryDirectory {
  TemporaryDirectory() { REQUIRE(mkdtemp(path.data()) != nullptr); }
  ~TemporaryDirectory() { std::filesystem::remove_all(path); }

  std::string path = std::filesystem::temp_directory_path() / "firn-files-XXXXXX";
  FileSystem& files = system_files();
};

TEST_CASE_METHOD(TemporaryDirectory, "files are private, and a mapping outlives a replaced file") {
  const std::string inner = path + "/a/b";
  files.make_directory(inner);
  replace_file(files, inner + "/file", "first");
  const std::unique_ptr<MappedFile> mapping = files.map(inner + "/file");
  replace_file(files, inner + "/file", "");
  CHECK(mapping->bytes() == "first");
  CHECK(files.map(inner + "/file")->bytes().empty());
  CHECK(files.list(inner) == std::vector<std::string>{"file"});
  using std::filesystem::perms;
  CHECK(std::filesystem::status(inner).permissions() == perms::owner_all);
  CHECK(std::filesystem::status(inner + "/file").permissions() == (perms::owner_read | perms::owner_write));
}

TEST_CASE_METHOD(TemporaryDirectory, "a missing file is named when read, and can be removed") {
  CHECK_THROWS_WITH(read_file(files, path + "/missing"), Catch::Contains(path + "/missing"));
  CHECK_NOTHROW(files.remove(path + "/missing"));
}

TEST_CASE_METHOD(TemporaryDirectory, "writes of any size reach a file past the cache, and a reader follows them") {
  std::mt19937_64 random(Catch::rngSeed());
  UncachedWriter writer(files.open(path + "/file", OpenMode::Replace));
  UncachedReader reader(files.open(path + "/file", OpenMode::Read));
  std::string expected;
  for (const size_t size_bytes : {1, 4095, 4096, 7, 100, 5000, 1 << 20, 3, (2 << 20) + 11, 9}) {
    // A new writer has to find the start of the last block in the file.
    if (random() % 3 == 0) writer = UncachedWriter(files.open(path + "/file", OpenMode::Update));
    std::string bytes(size_bytes, '\0');
    for (char& byte : bytes) byte = static_cast<char>(random());
    writer.write(expected.size(), bytes);
    reader.forget();
    REQUIRE((reader.read(expected.size(), size_bytes) == bytes));
    expected += bytes;
  }
  expected.append(-expected.size() % File::uncached_block_bytes, '\0');
  CHECK((read_file(files, path + "/file") == expected));
  CHECK((reader.read(expected.size() - 5000, 9000) == expected.substr(expected.size() - 5000)));
  CHECK(reader.read(expected.size() + 1, 10).empty());
}

TEST_CASE_METHOD(TemporaryDirectory, "a lock keeps other processes out until it is closed") {
  const auto another_can_lock = [&] {
    const pid_t child = fork();
    if (child == 0) _exit(files.open(path + "/lock", OpenMode::Update)->try_lock() ? 0 : 1);
    int status = 0;
    return waitpid(child, &status, 0) == child && status == 0;
  };
  std::unique_ptr<File> lock = files.open(path + "/lock", OpenMode::Update);
  REQUIRE(lock->try_lock());
  CHECK_FALSE(another_can_lock());
  lock.reset();
  CHECK(another_can_lock());
}

}  // namespace
}  // namespace firn
