// No record that was reported durable may be lost, no other may appear out of order, and damage must not pass for an
// end.
#include "storage/log/redo_log.hpp"

#include <filesystem>

#include <catch2/catch.hpp>
#include <sys/wait.h>
#include <unistd.h>

#include "common/error.hpp"
#include "storage/log/log_format.hpp"
#include "storage/log/log_reader.hpp"
#include "tests/unit/storage/memory_files.hpp"

namespace firn::storage {
namespace {

using Catch::Contains;
using Records = std::map<Lsn, std::string>;

const std::string directory = "/log";
constexpr LogOptions small_segments{.segment_bytes = 4096};

Records read_all(FileSystem& files, Lsn from = {}, const std::string& path = directory) {
  Records records;
  LogReader reader(files, path, from);
  while (const auto record = reader.next()) records[reader.position()] = *record;
  return records;
}

Lsn end_of(const Records& records, Lsn from = {}) { return records.empty() ? from : records.rbegin()->first; }

// Twenty flushes of 1,000 bytes, and a clean stop.
Records write_sample(FileSystem& files) {
  Records written;
  RedoLog log(files, directory, {}, small_segments);
  for (char letter = 'a'; letter < 'a' + 20; ++letter) {
    const std::string record(1000, letter);
    written[log.append(record)] = record;
    log.wait_durable(end_of(written));
  }
  return written;
}

void flip_byte(FileSystem& files, const std::string& path, size_t offset) {
  const char flipped = static_cast<char>(~read_file(files, path).at(offset));
  files.open(path, OpenMode::Update)->write(offset, {&flipped, 1});
}

TEST_CASE("records of many threads come back whole and in order from real files") {
  std::string path = std::filesystem::temp_directory_path() / "firn-log-XXXXXX";
  REQUIRE(mkdtemp(path.data()) != nullptr);
  std::array<Records, 4> written;
  std::atomic<Lsn> announced{};
  {
    RedoLog log(system_files(), path + "/a/b", {}, {.segment_bytes = 1 << 16});
    log.on_durable([&](Lsn lsn) { announced = lsn; });
    std::vector<std::jthread> threads;
    for (size_t thread = 0; thread < written.size(); ++thread) {
      threads.emplace_back([&, thread] {
        for (size_t i = 0; i < 200; ++i) {
          const std::string body(i == 100 ? 200'000 : i, static_cast<char>(thread));
          const std::array<std::string_view, 2> pieces = {body, body};
          written[thread][log.append(pieces)] = body + body;
          if (i % 20 == 0) log.wait_durable(end_of(written[thread]));
        }
      });
    }
    threads.clear();
  }
  Records all;
  for (Records& records : written) all.merge(records);
  CHECK(announced.load() == end_of(all));
  CHECK((read_all(system_files(), {}, path + "/a/b") == all));
  std::filesystem::remove_all(path);
}

TEST_CASE("records that nobody asks for become durable too") {
  MemoryFiles files;
  std::atomic<bool> flushed = false;
  RedoLog log(files, directory, {}, {.segment_bytes = 4096, .flush_interval = std::chrono::milliseconds(1)});
  log.on_durable([&](Lsn) {
    flushed = true;
    flushed.notify_one();
  });
  const Lsn end = log.append("quiet");
  flushed.wait(false);
  CHECK(log.durable_lsn() == end);
}

TEST_CASE("power cuts lose nothing that was durable") {
  for (uint64_t seed = Catch::rngSeed(); seed < Catch::rngSeed() + 60; ++seed) {
    CAPTURE(seed);
    std::mt19937_64 random(seed);
    auto files = std::make_unique<MemoryFiles>();
    Records written;
    Lsn checkpoint{};
    Lsn end{};
    for (int life = 0; life < 4; ++life) {
      files->cut_power_at(random() % 80, random());
      Lsn promised = end;
      for (RedoLog log(*files, directory, end, small_segments); !files->has_wreck();) {
        const std::string record(random() % (random() % 10 == 0 ? 9000 : 900), static_cast<char>(random()));
        written[log.append(record)] = record;
        if (random() % 2 == 0) continue;
        log.wait_durable(end_of(written));
        if (files->has_wreck()) break;
        promised = end_of(written);
        if (random() % 8 == 0) log.drop_before(checkpoint = promised);
      }
      files = files->take_wreck();
      const Records recovered = read_all(*files, checkpoint);
      end = end_of(recovered, checkpoint);
      REQUIRE(end >= promised);
      written.erase(written.upper_bound(end), written.end());
      REQUIRE((recovered == Records(written.upper_bound(checkpoint), written.end())));
    }
  }
}

TEST_CASE("dropping keeps what lies after the position") {
  MemoryFiles files;
  const Records written = write_sample(files);
  const size_t segments = list_segments(files, directory).size();
  const auto kept = std::next(written.begin(), 15);
  RedoLog(files, directory, end_of(written), small_segments).drop_before(kept->first);
  CHECK(list_segments(files, directory).size() < segments);
  CHECK((read_all(files, kept->first) == Records(std::next(kept), written.end())));
  CHECK_THROWS_WITH(read_all(files), Contains("lacks the segment"));
}

TEST_CASE("damage to any record is reported with its file and offset") {
  MemoryFiles files;
  const Records written = write_sample(files);
  for (Lsn start : list_segments(files, directory)) {
    const std::string path = segment_path(directory, start);
    if (start == end_of(written)) continue;
    for (size_t offset : {size_t{0}, offsetof(SegmentHeader, salt), sizeof(SegmentHeader) + 9, size_t{500}}) {
      flip_byte(files, path, offset);
      const size_t reported = offset < sizeof(SegmentHeader) ? 0 : sizeof(SegmentHeader);
      CHECK_THROWS_WITH(read_all(files), Contains(path) && Contains(fmt::format("offset {}:", reported)));
      flip_byte(files, path, offset);
    }
  }
  CHECK((read_all(files) == written));
}

TEST_CASE("a missing segment, an unknown version and a start inside a record are refused") {
  MemoryFiles files;
  write_sample(files);
  CHECK_THROWS_WITH(read_all(files, Lsn{5}), Contains("inside a record"));
  const std::vector<Lsn> starts = list_segments(files, directory);
  files.remove(segment_path(directory, starts[1]));
  CHECK_THROWS_WITH(read_all(files), Contains("next segment starts"));
  flip_byte(files, segment_path(directory, starts[0]), offsetof(SegmentHeader, version));
  CHECK_THROWS_WITH(read_all(files), Contains("unknown format version"));
  files.remove(segment_path(directory, starts.back()));
  CHECK_THROWS_WITH(read_all(files), Contains(segment_path(directory, starts.back()) + "\" is missing"));
}

TEST_CASE("a failed flush ends the process") {
  const pid_t child = fork();
  if (child == 0) {
    MemoryFiles files;
    RedoLog log(files, directory, {}, small_segments);
    files.fail_from(1);
    log.wait_durable(log.append("lost"));
    _exit(EXIT_SUCCESS);
  }
  int status = 0;
  REQUIRE(waitpid(child, &status, 0) == child);
  CHECK(WEXITSTATUS(status) == EXIT_FAILURE);
}

}  // namespace
}  // namespace firn::storage
