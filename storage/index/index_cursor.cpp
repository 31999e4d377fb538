#include "storage/index/index_cursor.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "storage/index/index.hpp"
#include "storage/transaction/read_access.hpp"
#include "storage/transaction/read_set.hpp"

namespace firn::storage {
namespace {

using Fragments = std::span<const std::unique_ptr<Fragment>>;

[[noreturn]] void fail_changed_index() {
  throw SqlError(SqlState::SerializationFailure, "could not serialize access due to a concurrent change of an index");
}

[[noreturn]] void fail_dropped_index(const Reader& reader) {
  if (reader.mode == Reader::Mode::Holding) throw Retry{Retry::Reason::StaleSchema};
  fail_changed_index();
}

const Index& index_for(const Reader& reader, const Table& table, StorageId id) {
  const Index* index = table.find_index(id);
  if (index == nullptr) fail_dropped_index(reader);
  return *index;
}

// The caller has access to the fragment.
const KeyTree& tree_for(const Reader& reader, const Index& index, const Fragment& fragment) {
  const Index::Part& part = index.part(fragment);
  if (!part.attached || (index.state().dropped && reader.mode == Reader::Mode::Holding)) fail_dropped_index(reader);
  if (ReadAccess::view_of(reader).snapshot < index.state().valid_from) fail_changed_index();
  return part.tree;
}

Fragments fragments_for(const Table& table, const Index& index, std::span<const Value> prefix) {
  const std::optional<size_t> place = index.partition_key_place();
  if (!place || *place >= prefix.size()) return table.fragments();
  return table.fragments().subspan(table.fragment_number_for(prefix[*place]), 1);
}

// Makes `low` and `high` such that the range is the keys from the one to before the other. False if it is empty.
bool encode_range(const Index& index, const KeyRange& range, Key& low, Key& high) {
  if (!index.encode_prefix(low, range.prefix)) return false;
  high.clear();
  high.append_bytes(low.bytes());
  if (range.lower != nullptr) {
    if (range.lower->is_null) return false;
    if (!index.append_operand(low, range.prefix.size(), range.lower->datum) || !range.lower_inclusive) low.append_end();
  }
  if (range.upper != nullptr) {
    if (range.upper->is_null) return false;
    if (!index.append_operand(high, range.prefix.size(), range.upper->datum) || range.upper_inclusive)
      high.append_end();
  } else if (range.lower != nullptr) {
    high.append_null();
  } else {
    high.append_end();
  }
  return true;
}

}  // namespace

class IndexCursor::State {
 public:
  void open(const Reader& reader, Table& table, StorageId index, const KeyRange& range) {
    active_ = 0;
    unrecorded_ = false;
    reader_ = reader;
    table_ = &table;
    index_ = &index_for(reader, table, index);
    backward_ = range.backward;
    if (!encode_range(*index_, range, low_, high_)) return;
    fragments_ = fragments_for(table, *index_, range.prefix);
    unrecorded_ = ReadAccess::reads_of(reader) != nullptr;
    if (lanes_.size() < fragments_.size()) lanes_.resize(fragments_.size());
    for (const auto& fragment : fragments_) {
      const ReadAccess access(reader, table, *fragment);
      const KeyTree& tree = tree_for(reader, *index_, *fragment);
      Lane& lane = lanes_[active_];
      lane.fragment = fragment.get();
      lane.at = backward_ ? tree.seek_before(high_.bytes()) : tree.seek(low_.bytes());
      if (settle(lane, tree)) ++active_;
    }
  }

  RowId next(std::span<const ColumnPosition> columns, Value* out) {
    if (unrecorded_) record(columns);
    table_->workload().note_row(AccessKind::Lookup, columns);
    while (active_ > 0) {
      Lane& lane = leading_lane();
      const ReadAccess access(reader_, *table_, *lane.fragment);
      const KeyTree& tree = tree_for(reader_, *index_, *lane.fragment);
      const RowId row = lane.row;
      bool found = false;
      if (tree.change_count() == lane.change_count || find_again(lane, tree)) {
        found =
            lane.fragment->chunk_holding(row).read_visible(slot_of(row), ReadAccess::view_of(reader_), columns, out);
        backward_ ? lane.at.previous() : lane.at.next();
      }
      if (!settle(lane, tree)) {
        if (&lane != &lanes_[--active_]) std::swap(lane, lanes_[active_]);
      } else if (raw(lane.row) != raw(row) + 1) {
        lane.fragment->chunk_holding(lane.row).prefetch(slot_of(lane.row), columns);
      }
      if (found) return row;
    }
    return RowId::None;
  }

 private:
  // The next entry of one fragment, with enough to find it again after the tree has changed.
  struct Lane {
    Fragment* fragment = nullptr;
    KeyTree::Cursor at;
    uint64_t change_count = 0;
    std::string key;
    RowId row = RowId::None;
  };

  // False if the lane has left the range.
  bool settle(Lane& lane, const KeyTree& tree) const {
    if (!lane.at.valid()) return false;
    if (backward_ ? lane.at.compare_prefix(low_.bytes()) < 0 : lane.at.compare_prefix(high_.bytes()) >= 0) return false;
    lane.change_count = tree.change_count();
    lane.at.copy_key(lane.key);
    lane.row = RowId{lane.at.row()};
    return true;
  }

  // False if the entry is gone; the lane is then at the one that follows it.
  bool find_again(Lane& lane, const KeyTree& tree) const {
    lane.at = backward_ ? tree.seek_before(lane.key, raw(lane.row) + 1) : tree.seek(lane.key, raw(lane.row));
    return lane.at.valid() && lane.at.row() == raw(lane.row) && lane.at.has_key(lane.key);
  }

  Lane& leading_lane() {
    return *std::ranges::min_element(std::span(lanes_).first(active_), [this](const Lane& left, const Lane& right) {
      return backward_ ? left.key > right.key : left.key < right.key;
    });
  }

  void record(std::span<const ColumnPosition> columns) {
    ReadAccess::reads_of(reader_)->add_range(*table_, fragments_, columns, *index_, low_.bytes(), high_.bytes());
    unrecorded_ = false;
  }

  Reader reader_;
  Table* table_ = nullptr;
  const Index* index_ = nullptr;
  Fragments fragments_;
  Key low_;
  Key high_;
  bool backward_ = false;
  bool unrecorded_ = false;
  std::vector<Lane> lanes_;  // The first active_ are within the range.
  size_t active_ = 0;
};

IndexCursor::IndexCursor() : state_(std::make_unique<State>()) {}
IndexCursor::~IndexCursor() = default;

void IndexCursor::open(const Reader& reader, Table& table, StorageId index, const KeyRange& range) {
  state_->open(reader, table, index, range);
}

RowId IndexCursor::next(std::span<const ColumnPosition> columns, Value* out) { return state_->next(columns, out); }

namespace {

// The search for the row with a whole unique key.
class PointLookup {
 public:
  PointLookup(const Reader& reader, const Index& index, std::span<const Value> key,
              std::span<const ColumnPosition> columns, Value* out)
      : reader_(reader), index_(index), key_(key), columns_(columns), out_(out) {}

  // The caller has access to the fragment.
  RowId search(const Fragment& fragment) const {
    const KeyTree& tree = tree_for(reader_, index_, fragment);
    const RowGuesses& guesses = index_.part(fragment).guesses;
    if (guesses.empty()) return search_tree(fragment, tree);

    const RowGuesses::Stretch stretch = guesses.stretch_of(key_);
    const uint64_t first_row = raw(make_row_id(fragment.number(), 0, 0));
    const std::optional<uint64_t> guess = stretch.guess();
    const RowId guessed{first_row + guess.value_or(0)};
    const RowId row = guess && is_at(fragment, guessed) ? guessed : search_tree(fragment, tree);
    if (row != RowId::None) stretch.learn(raw(row) - first_row);
    return row;
  }

  // Empty if no row can have the key. Lasts until the thread's next call.
  std::string_view encoded_key() const {
    thread_local Key encoded;
    return index_.encode_prefix(encoded, key_) ? encoded.bytes() : std::string_view();
  }

 private:
  bool read(const Chunk& chunk, uint32_t slot) const {
    return chunk.read_visible(slot, ReadAccess::view_of(reader_), columns_, out_);
  }

  // Key columns never change in place, so their newest values are those that the reader sees.
  bool is_at(const Fragment& fragment, RowId row) const {
    const Chunk* chunk = fragment.chunk(chunk_of(row));
    if (chunk == nullptr || slot_of(row) >= chunk->size()) return false;
    chunk->prefetch(slot_of(row), columns_);
    for (size_t i = key_.size(); i-- > 0;) {
      const Value stored = chunk->read(slot_of(row), index_.schema().columns[i]);
      if (stored.is_null || stored.datum.low != key_[i].datum.low) return false;
    }
    return read(*chunk, slot_of(row));
  }

  RowId search_tree(const Fragment& fragment, const KeyTree& tree) const {
    const std::string_view bytes = encoded_key();
    if (bytes.empty()) return RowId::None;
    for (auto at = tree.seek(bytes); at.valid() && at.has_key(bytes); at.next()) {
      const RowId row{at.row()};
      const Chunk& chunk = fragment.chunk_holding(row);
      chunk.prefetch(slot_of(row), columns_);
      if (read(chunk, slot_of(row))) return row;
    }
    return RowId::None;
  }

  const Reader& reader_;
  const Index& index_;
  std::span<const Value> key_;
  std::span<const ColumnPosition> columns_;
  Value* out_;
};

}  // namespace

RowId find_row(const Reader& reader, Table& table, StorageId index_id, const Value* key,
               std::span<const ColumnPosition> columns, Value* out) {
  table.workload().note_row(AccessKind::Lookup, columns);
  const Index& index = index_for(reader, table, index_id);
  const std::span operands(key, index.schema().columns.size());
  if (std::ranges::any_of(operands, &Value::is_null)) return RowId::None;
  const PointLookup lookup(reader, index, operands, columns, out);
  const Fragments fragments = fragments_for(table, index, operands);
  if (ReadSet* reads = ReadAccess::reads_of(reader)) {
    if (const std::string_view bytes = lookup.encoded_key(); !bytes.empty())
      reads->add_point(table, fragments, columns, index, bytes);
  }
  for (const auto& fragment : fragments) {
    const RowId row = ReadAccess::search_row(reader, table, *fragment, [&] { return lookup.search(*fragment); });
    if (row != RowId::None) return row;
  }
  return RowId::None;
}

void prefetch_row(const Reader& reader, const Table& table, StorageId index_id, const Value* key,
                  std::initializer_list<std::span<const ColumnPosition>> columns) {
  const Index* index = reader.mode == Reader::Mode::Holding ? table.find_index(index_id) : nullptr;
  if (index == nullptr) return;
  const std::span operands(key, index->schema().columns.size());
  if (std::ranges::any_of(operands, &Value::is_null)) return;
  for (const auto& fragment : fragments_for(table, *index, operands)) {
    const RowGuesses& guesses = index->part(*fragment).guesses;
    if (!ReadAccess::tokens_of(reader).holds(fragment->domain()) || guesses.empty()) continue;
    const std::optional<uint64_t> guess = guesses.stretch_of(operands).guess();
    const RowId row{guess.value_or(0)};
    const Chunk* chunk = guess ? fragment->chunk(chunk_of(row)) : nullptr;
    if (chunk == nullptr || slot_of(row) >= chunk->size()) continue;
    chunk->prefetch(slot_of(row), index->schema().columns);
    for (const auto& some : columns) chunk->prefetch(slot_of(row), some);
  }
}

}  // namespace firn::storage
