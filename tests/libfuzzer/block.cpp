// Opening a block file with changed bytes. The checksum has to catch any change; with a checksum that was made to fit,
// the checks of the structure have to keep open() within the file.
#include <numeric>

#include <xxhash.h>

#include "storage/block/data_block.hpp"
#include "tests/libfuzzer/target.hpp"
#include "tests/unit/storage/memory_files.hpp"

namespace firn::fuzzing {
namespace {

using storage::BlockHeader;
using storage::DataBlock;

std::string sound_block() {
  constexpr uint32_t rows = 70;
  std::vector<int64_t> rising(rows);
  std::iota(rising.begin(), rising.end(), 1000);
  std::vector<std::string> words;
  for (uint32_t row = 0; row < rows; ++row) words.emplace_back(row % 30, static_cast<char>('a' + row % 26));
  std::vector<Datum> few;
  std::vector<Datum> many;
  std::vector<uint8_t> nulls;
  for (uint32_t row = 0; row < rows; ++row) {
    few.push_back(Text(words[row % 3 + 20]).datum());
    many.push_back(Text(words[row]).datum());
    nulls.push_back(row % 7 == 0 ? 1 : 0);
  }
  const storage::ColumnData columns[] = {{{TypeId::Int8}, rising.data(), sizeof(int64_t), nulls.data()},
                                         {{TypeId::Float8}, rising.data(), sizeof(int64_t)},
                                         {{TypeId::Int4}, rising.data(), 0},
                                         {{TypeId::Text}, few.data(), sizeof(Datum)},
                                         {{TypeId::Text}, many.data(), sizeof(Datum)}};
  return std::string(DataBlock::build(columns, rows)->bytes());
}

bool opens(std::string_view bytes) {
  storage::MemoryFiles files;
  files.make_directory("/blocks");
  files.open("/blocks/1", OpenMode::Replace)->write(0, bytes);
  return accepts([&] { DataBlock::open(files, "/blocks/1"); });
}

}  // namespace

void run(std::string_view input) {
  static const std::string sound = sound_block();
  opens(input);
  std::string bytes = sound;
  while (!input.empty()) {
    const size_t high = choose(input, 256);
    const size_t offset = (high * 256 + choose(input, 256)) % bytes.size();
    bytes[offset] = static_cast<char>(choose(input, 256));
  }
  require(opens(bytes) == (bytes == sound), "exactly the sound block opens");

  constexpr size_t covered_from = offsetof(BlockHeader, checksum) + sizeof(uint64_t);
  const uint64_t checksum = XXH3_64bits(bytes.data() + covered_from, bytes.size() - covered_from);
  std::memcpy(bytes.data() + offsetof(BlockHeader, checksum), &checksum, sizeof checksum);
  opens(bytes);
}

}  // namespace firn::fuzzing
