#include "storage/index/index.hpp"

#include "common/types/type_info.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {

Index::Index(const Table& table, StorageId id, IndexSchema schema)
    : id_(id), older_(table.newest_index()), parts_(table.fragments().size()), schema_(std::move(schema)) {
  for (const ColumnPosition position : schema_.columns) {
    if (!partition_key_place_ && position == table.schema().partition_key) partition_key_place_ = columns_.size();
    const ColumnLayout& column = table.layout().columns[position];
    columns_.push_back({position, column.physical, column.scale, column.type.id});
  }
  takes_guesses_ = schema_.unique && !schema_.condition && !columns_.empty() &&
                   std::ranges::all_of(columns_, is_integral, &KeyColumn::physical);
}

bool Index::covers_stored(const Chunk& chunk, uint32_t slot) const {
  return covers([&](ColumnPosition column) { return chunk.read(slot, column); });
}

bool Index::encode_stored(Key& key, const Chunk& chunk, uint32_t slot) const {
  return encode(key, [&](ColumnPosition column) { return chunk.read(slot, column); });
}

bool Index::append_rescaled(Key& key, int32_t scale, Datum operand) {
  constexpr int64_t limit = 1'000'000'000'000'000'000;  // No finite Decimal reaches it.
  if (small_numeric::holds(operand) && small_numeric::scale(operand) < scale) {
    int64_t coefficient = operand.high;
    int32_t missing_digits = scale - small_numeric::scale(operand);
    for (; missing_digits > 0 && coefficient > -limit / 10 && coefficient < limit / 10; --missing_digits) {
      coefficient *= 10;
    }
    if (missing_digits == 0) {
      key.append_integer(coefficient);
      return true;
    }
  }
  if (operand.low == small_numeric::nan.low) {
    key.append_integer(operand.high);
    return true;
  }
  // Bisection serves every other operand, also a huge one.
  const auto order = [&](int64_t coefficient) {
    return compare(TypeId::Numeric, small_numeric::make(coefficient, scale), operand);
  };
  int64_t low = -limit;
  for (int64_t high = limit; low < high;) {
    const int64_t middle = low + (high - low + 1) / 2;
    if (order(middle) <= 0) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  key.append_integer(low);
  return order(low) == 0;
}

// One chunk at a time bounds the memory for sorting, and rows mostly arrive in key order anyway.
void Index::build(Fragment& fragment, const std::function<void()>& between_chunks) {
  Key key;
  Arena key_bytes;
  std::vector<KeyTree::Entry> entries;
  fragment.for_each_chunk([&](const Chunk& chunk) {
    for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
      if (chunk.is_deleted(slot) && chunk.versions().newest(slot) == nullptr) continue;
      if (!covers_stored(chunk, slot)) continue;
      encode_stored(key, chunk, slot);
      char* copy = key_bytes.allocate(key.size());
      std::memcpy(copy, key.bytes().data(), key.size());
      entries.push_back({{copy, key.size()}, raw(make_row_id(fragment.number(), chunk.number(), slot))});
    }
    part(fragment).tree.load(entries);
    entries.clear();
    key_bytes.reset();
    if (between_chunks) between_chunks();
  });
  if (takes_guesses_) part(fragment).guesses.fit(part(fragment).tree.size());
}

void Index::erase(const RowPlace& place) {
  if (!covers_stored(*place.chunk, place.slot)) return;
  thread_local Key key;
  encode_stored(key, *place.chunk, place.slot);
  part(*place.fragment).tree.erase(key.bytes(), raw(place.id()));
}

bool Index::has_other_live_row(const Fragment& fragment, std::string_view key, RowId row) const {
  for (KeyTree::Cursor at = part(fragment).tree.seek(key); at.valid() && at.has_key(key); at.next()) {
    const RowId other{at.row()};
    if (other != row && !fragment.chunk_holding(other).is_deleted(slot_of(other))) return true;
  }
  return false;
}

RowId Index::find_duplicate(const Table& table) const {
  Key stored;
  std::string key;
  const auto fragments = table.fragments();
  for (const auto& fragment : fragments) {
    for (KeyTree::Cursor at = part(*fragment).tree.first(); at.valid();) {
      const RowId row{at.row()};
      at.copy_key(key);
      at.next();
      const bool repeats = at.valid() && at.has_key(key);
      // Equal keys lie side by side, unless they can be in several partitions.
      const auto suspects = fragments.subspan(fragment->number(), partition_key_place_ ? 1 : std::dynamic_extent);
      for (const auto& suspect : suspects.subspan(repeats ? 0 : 1)) {
        if (!has_other_live_row(*suspect, key, row)) continue;
        const Chunk& chunk = fragment->chunk_holding(row);
        if (!chunk.is_deleted(slot_of(row)) && encode_stored(stored, chunk, slot_of(row))) return row;
      }
    }
  }
  return RowId::None;
}

}  // namespace firn::storage
