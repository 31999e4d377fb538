// A SeenChunk reads one chunk as a reader with a snapshot sees it, taking the token for short spells only. What it
// returns is valid as long as the snapshot.
#pragma once

#include <optional>
#include <vector>

#include "common/function_ref.hpp"
#include "engine/reuse/lineage/marks.hpp"
#include "engine/reuse/store/packed.hpp"
#include "storage/transaction/reader.hpp"

namespace firn::storage {
class BlockColumn;
class Chunk;
class Fragment;
}  // namespace firn::storage

namespace firn::engine::reuse {

struct Patch {
  uint16_t slot;
  Value value;
};

// The immutable values of one column of a chunk, wherever they lie. Slots that were not visible hold anything.
class BaseValues {
 public:
  explicit BaseValues(const storage::BlockColumn& block) : block_(&block) {}
  explicit BaseValues(std::string_view copy) : copy_(copy) {}

  uint32_t size() const;
  Value read(uint32_t slot) const;

 private:
  friend class SeenChunk;

  const storage::BlockColumn* block_ = nullptr;
  PackedColumn copy_;
};

// Whether so many of its rows are deleted that it may soon be emptied and released, blocks and all.
bool is_thinning(const storage::Chunk& chunk);

class SeenChunk {
 public:
  struct Column {
    uint64_t changes = uncounted;
    bool is_frozen = false;
    const storage::BlockColumn* block = nullptr;  // That it is frozen in, or was thawed from.
    uint64_t block_number = 0;
  };

  // A chunk that has been released looks empty.
  SeenChunk(const storage::Reader& reader, storage::Fragment& fragment, uint32_t number,
            std::span<const ColumnPosition> positions);

  // The visible rows whose value is not identical to the base's, ascending.
  std::vector<Patch> differences(size_t column, const BaseValues& base) const;
  // As a PackedColumn.
  std::string copy(size_t column) const;
  // Writes the columns of each of these visible rows, `stride` values apart.
  void read(std::span<const uint16_t> slots, Value* out, size_t stride) const;

  uint32_t size = 0;
  uint64_t inserts = uncounted;
  uint64_t deletes = uncounted;
  bool is_thinning = false;
  SlotSet visible;
  std::vector<Column> columns;

 private:
  struct Page;

  void for_each_page(size_t column, FunctionRef<void(const Page&)> visit) const;
  void compare(size_t column, const Page& seen, const BaseValues& base, std::vector<Patch>& patches) const;

  const storage::Reader& reader_;
  storage::Fragment& fragment_;
  uint32_t number_;
  std::span<const ColumnPosition> positions_;
};

}  // namespace firn::engine::reuse
