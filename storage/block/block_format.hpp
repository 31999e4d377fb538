// The bytes of a Data Block, in memory and on disk: a BlockHeader, one ColumnHeader for each column, then the sections
// that those refer to by their offset in the block. All is little-endian. Any change needs a new block_version.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "common/types/type.hpp"
#include "storage/block/distinct_sketch.hpp"

namespace firn::storage {

inline constexpr std::array<char, 8> block_magic = {'f', 'i', 'r', 'n', 'b', 'l', 'c', 'k'};
inline constexpr uint32_t block_version = 1;
inline constexpr uint32_t max_block_rows = 1 << 20;
inline constexpr size_t section_alignment_bytes = 64;
// A block ends with this many spare bytes, so that a short string can be read as whole words.
inline constexpr size_t block_padding_bytes = 16;

struct BlockHeader {
  std::array<char, 8> magic;
  uint64_t checksum;  // Of all that follows it.
  uint32_t version;
  uint32_t rows;
  uint64_t columns;
  uint64_t size_bytes;
};

// An "entry" is a value at width_bytes(), except that a long Text holds an offset into `strings` for its pointer.
enum class Encoding : uint8_t {
  Single,      // `entries` has the one value of all rows that are not NULL.
  Truncated,   // `codes` has each row's distance from the minimum.
  Dictionary,  // `codes` has each row's index in `entries`, which ascend. Neighbours may compare equal: 1.0 and 1.00.
  Plain,       // `entries` has each row's value.
  Strings,     // `codes` has where each row starts in `strings`, and where the last ends; none if all are equally long.
  Runs,        // `entries` has the value of each run of equal integers, and `codes` the row after its last.
  Stepped,     // Like Truncated, but the distances count steps, whose size is in `entries`. For 64-bit integers.
  Ramps,       // Like Runs, but each row of a run is one more than the row before, and `entries` has the first.
};

struct Section {
  uint64_t offset = 0;
  uint64_t size_bytes = 0;
};

struct ColumnHeader {
  Type type() const { return {type_id, type_modifier}; }
  std::array<Section, 6> sections() const { return {nulls, bounds, codes, entries, strings, lookup}; }

  TypeId type_id = TypeId::Invalid;
  int32_t type_modifier = -1;
  Encoding encoding = Encoding::Single;
  uint8_t code_bytes = 0;
  uint16_t unused = 0;
  uint32_t null_count = 0;
  Section nulls;   // One bit for each row, if any is NULL. The code of a NULL is that of some value.
  Section bounds;  // The minimum and the maximum as entries, if the type has an order and some row has a value.
  Section codes;
  Section entries;
  Section strings;
  Section lookup;  // A LookupEntry for each lookup_slot() up to that of the highest code. Small blocks have none.
  DistinctSketch sketch;
};

constexpr size_t null_bitmap_bytes(uint32_t rows) { return (rows + 63) / 64 * sizeof(uint64_t); }

// Where the codes of one slot occur, in units of Selection::word_rows. `end` is zero if they do not.
struct LookupEntry {
  uint16_t begin = 0;
  uint16_t end = 0;
};

// Codes share a slot if their highest non-zero byte is the same and in the same place. Slots ascend with codes.
constexpr uint32_t lookup_slot(uint32_t code) {
  const uint32_t place = (std::bit_width(code | 1) - 1) / 8;
  return place * 256 + (code >> place * 8);
}

}  // namespace firn::storage
