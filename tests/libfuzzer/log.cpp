// Recovery from a redo log: from arbitrary bytes behind a segment's header, or from an arbitrary record in a frame
// whose checksum is right.
#include "common/bytes.hpp"
#include "storage/log/log_format.hpp"
#include "storage/store.hpp"
#include "tests/libfuzzer/target.hpp"
#include "tests/unit/storage/memory_files.hpp"

namespace firn::fuzzing {
namespace {

std::string frame_of(std::string_view record, uint64_t salt) {
  std::string frame(sizeof(storage::FrameHeader), '\0');
  ByteWriter(frame).put(storage::RecordSize{record.size()});
  frame += record;
  const size_t size_bytes = frame.size();
  frame.resize(storage::frame_bytes(size_bytes - sizeof(storage::FrameHeader)));
  storage::seal_frame({frame.data(), size_bytes}, salt, sizeof(storage::SegmentHeader));
  return frame;
}

}  // namespace

void run(std::string_view input) {
  storage::MemoryFiles files;
  const storage::StoreOptions options{"/data", 2, 64, &files};
  {
    const storage::Store first(options);
  }
  storage::SegmentHeader header;
  header.checksum = header.expected_checksum();
  std::string segment;
  ByteWriter(segment).put(header);
  const bool is_framed = choose(input, 4) != 0;
  segment += is_framed ? frame_of(input, header.salt) : std::string(input);
  files.open(storage::segment_path("/data/log", Lsn{}), OpenMode::Replace)->write(0, segment);
  const storage::Store recovered(options);
}

}  // namespace firn::fuzzing
