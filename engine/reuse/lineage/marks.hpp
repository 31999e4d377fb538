// What an entry remembers of a table: enough to tell later which rows have come and gone, and what those held that
// have gone. Marks describe what a reader saw, whoever that was, and so can be compared with what any other sees.
#pragma once

#include <string>
#include <vector>

#include "common/ids.hpp"
#include "engine/reuse/store/store.hpp"

namespace firn::engine::reuse {

// In place of a counter, if the reader did not see the state that the counter stood for. It equals nothing.
inline constexpr uint64_t uncounted = UINT64_MAX;
constexpr bool is_same_count(uint64_t left, uint64_t right) { return left == right && left != uncounted; }

// A column's values are those of an immutable base, except for the patches.
struct ColumnMark {
  enum class Base : uint8_t {
    None,
    Block,  // The Data Block with this number, for as long as the chunk has it.
    Copy,   // The part with this handle.
  };

  uint64_t changes = uncounted;
  Base base = Base::None;
  uint64_t base_id = 0;
  std::string_view patch_slots;   // Ascending, 16 bits each.
  std::string_view patch_values;  // A PackedColumn, if there are any.
};

// One bit for each slot of a chunk.
class SlotSet {
 public:
  SlotSet() = default;
  // All of so many slots.
  explicit SlotSet(uint32_t size);
  static SlotSet decode(std::string_view bytes, uint32_t size);
  // The missing slots are listed, unless the bits take less room.
  std::string encode(uint32_t size) const;

  bool empty() const;
  bool contains(uint32_t slot) const { return (word(slot / 64) >> slot % 64 & 1) != 0; }
  uint64_t word(size_t number) const { return number < words_.size() ? words_[number] : 0; }
  void set(uint32_t slot, bool member);
  void remove_marked(const uint64_t* bitmap);
  std::vector<uint16_t> without(const SlotSet& other) const;

 private:
  std::vector<uint64_t> words_;
};

struct ChunkMark {
  uint64_t id = 0;  // Fragment and number.
  uint32_t size = 0;
  uint64_t inserts = uncounted;
  uint64_t deletes = uncounted;
  std::string_view visible;  // A SlotSet.
  std::vector<ColumnMark> columns;
};

// It refers to the bytes that it was decoded from.
struct TableMark {
  struct Column {
    ColumnPosition position;
    bool always_copied;  // Since a block of it was once replaced before it had been compared.
  };

  static bool has_columns(std::string_view bytes, std::span<const ColumnPosition> positions);
  // Keeps only these columns, in this order. It must have them all.
  static TableMark decode(std::string_view bytes, std::span<const ColumnPosition> positions);
  std::string encode() const;
  void add_parts(std::vector<Handle>& parts) const;

  std::vector<Column> columns;
  std::vector<ChunkMark> chunks;  // Ascending.
};

}  // namespace firn::engine::reuse
