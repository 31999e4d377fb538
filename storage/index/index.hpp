// An Index has one tree for each fragment of its table. An entry is a key and a row id, and says nothing of who sees
// the row: it is made with the row and goes when the row's slot is vacated. The definition never changes and may be
// read without a token.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "storage/index/key.hpp"
#include "storage/index/key_tree.hpp"
#include "storage/index/row_guesses.hpp"
#include "storage/table/fragment.hpp"

namespace firn::storage {

class Table;

// Read under any of the table's tokens, and written under all of them.
struct IndexState {
  bool dropped = false;    // As for a table. It is kept up while older snapshots may use it, but enforces nothing.
  bool committed = false;  // Whether it belongs in a checkpoint.
  Stamp valid_from{};      // Older snapshots would see key values that were overwritten before it was built.
};

class Index {
 public:
  struct alignas(64) Part {
    KeyTree tree;
    RowGuesses guesses;  // Empty unless the key is unique and made of integers.
    bool attached = false;
  };

  Index(const Table& table, StorageId id, IndexSchema schema);

  StorageId id() const { return id_; }
  const IndexSchema& schema() const { return schema_; }
  Index* older() const { return older_; }
  // Which of its columns is the table's partition key.
  std::optional<size_t> partition_key_place() const { return partition_key_place_; }
  IndexState& state() { return state_; }
  const IndexState& state() const { return state_; }
  Part& part(const Fragment& fragment) { return parts_[fragment.number()]; }
  const Part& part(const Fragment& fragment) const { return parts_[fragment.number()]; }

  // Whether the row that value_of(column) describes has an entry.
  template <class ValueOf>
  bool covers(ValueOf value_of) const {
    if (!schema_.condition) return true;
    const Value& condition = value_of(*schema_.condition);
    return !condition.is_null && condition.datum.low != 0;
  }
  bool covers_stored(const Chunk& chunk, uint32_t slot) const;
  // Makes the key of a row from value_of(column), and returns whether an equal one would be a duplicate.
  template <class ValueOf>
  bool encode(Key& key, ValueOf value_of) const {
    key.clear();
    bool complete = true;
    for (const KeyColumn& column : columns_) {
      const Value& value = value_of(column.position);
      if (value.is_null) {
        key.append_null();
        complete = schema_.nulls_collide;
      } else {
        append_fitting(key, column, value.datum);
      }
    }
    return complete;
  }
  bool encode_stored(Key& key, const Chunk& chunk, uint32_t slot) const;
  // Appends what a search compares the column at `place` with. If no value of the column can equal it, appends the
  // next lower one and returns false.
  bool append_operand(Key& key, size_t place, Datum operand) const {
    const KeyColumn& column = columns_[place];
    if (column.physical == Physical::Decimal &&
        (operand.low != small_numeric::header(column.scale) || operand.high == small_numeric::nan.high)) {
      return append_rescaled(key, column.scale, operand);
    }
    append_fitting(key, column, operand);
    return true;
  }
  // Makes the key of the first columns. False if no row can have it.
  bool encode_prefix(Key& key, std::span<const Value> operands) const {
    key.clear();
    for (size_t place = 0; place < operands.size(); ++place) {
      if (operands[place].is_null || !append_operand(key, place, operands[place].datum)) return false;
    }
    return true;
  }

  // As KeyTree::insert().
  bool insert(const RowPlace& place, const Key& key) {
    Part& into = part(*place.fragment);
    if (takes_guesses_) into.guesses.fit(into.tree.size());
    return into.tree.insert(key.bytes(), raw(place.id()));
  }
  // Enters every row of the fragment that is not vacant. Its changes have to be linked.
  void build(Fragment& fragment, const std::function<void()>& between_chunks = {});
  void erase(const RowPlace& place);
  // One of two rows, neither of them deleted, whose keys collide; None if there are none.
  RowId find_duplicate(const Table& table) const;

 private:
  struct KeyColumn {
    ColumnPosition position;
    Physical physical;
    uint8_t scale;
    TypeId type;
  };

  static void append_fitting(Key& key, const KeyColumn& column, Datum datum) {
    if (has_order_key(column.physical)) {
      key.append_integer(order_key(column.physical, datum));
    } else {
      key.append_other(column.type, datum);
    }
  }
  static bool append_rescaled(Key& key, int32_t scale, Datum operand);
  bool has_other_live_row(const Fragment& fragment, std::string_view key, RowId row) const;

  const StorageId id_;
  Index* const older_;
  std::vector<KeyColumn> columns_;
  std::optional<size_t> partition_key_place_;
  bool takes_guesses_;
  std::vector<Part> parts_;
  IndexState state_;
  const IndexSchema schema_;
};

}  // namespace firn::storage
