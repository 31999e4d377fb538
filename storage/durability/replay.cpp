#include "storage/durability/encoding.hpp"
#include "storage/durability/redo.hpp"
#include "storage/index/index.hpp"
#include "storage/store_state.hpp"
#include "storage/table/table.hpp"

namespace firn::storage::redo {
namespace {

// Far beyond any real fragment; it keeps a damaged row id from asking for gigabytes.
constexpr uint32_t most_skipped_chunks = 1 << 24;

class Replayer {
 public:
  Replayer(StoreState& store, std::string_view record) : store_(store), in_(record) {}

  void run() {
    while (!in_.at_end()) apply(in_.get<RedoKind>());
  }

 private:
  void apply(RedoKind kind) {
    switch (kind) {
      case RedoKind::Insert:
        return insert();
      case RedoKind::Update:
        return update();
      case RedoKind::Delete:
        return remove();
      case RedoKind::CreateTable:
        return create_table();
      case RedoKind::DropTable:
        return drop_table();
      case RedoKind::CreateIndex:
        return create_index();
      case RedoKind::DropIndex:
        return drop_index();
      case RedoKind::PutMetadata:
        return put_metadata();
      case RedoKind::EraseMetadata:
        return store_.registry.erase_metadata(std::string(in_.get_string()));
      case RedoKind::SetSequence:
        return set_sequence();
      case RedoKind::DropSequence:
        return store_.sequences.erase(in_.get<StorageId>());
      case RedoKind::ReserveIds:
        return store_.registry.reserve_id(in_.get<StorageId>());
    }
    check_stored(false, "kind of entry");
  }

  StorageId get_new_id() {
    const auto id = in_.get<StorageId>();
    store_.registry.reserve_id(id);
    return id;
  }

  Table& get_table() {
    const auto id = in_.get<StorageId>();
    if (table_ == nullptr || table_->id() != id) table_ = store_.registry.find_table(id);
    check_stored(table_ != nullptr, "table id");
    return *table_;
  }

  RowPlace get_place(bool for_insert) {
    const Table& table = get_table();
    const auto row = in_.get<RowId>();
    check_stored(fragment_of(row) < table.fragments().size() && slot_of(row) < table.layout().chunk_rows, "row id");
    Fragment& fragment = *table.fragments()[fragment_of(row)];
    Chunk* chunk = fragment.chunk(chunk_of(row));
    if (chunk == nullptr && for_insert && chunk_of(row) < fragment.chunk_count() + most_skipped_chunks) {
      chunk = &fragment.make_chunk(chunk_of(row));
    }
    check_stored(chunk != nullptr, "row id");
    const bool is_there = slot_of(row) < chunk->size() && !chunk->is_deleted(slot_of(row));
    check_stored(is_there != for_insert, "row id");
    return {&fragment, chunk, slot_of(row)};
  }

  // Slots are given out before their transactions commit, so they come in any order and with gaps.
  void insert() {
    const RowPlace place = get_place(true);
    row_.clear();
    for (const ColumnLayout& column : table_->layout().columns) row_.push_back(decode_value(in_, column));
    place.fragment->grow(*place.chunk, place.slot + 1);
    place.chunk->extend(place.slot);
    place.chunk->insert(place.slot, row_.data());
  }

  void update() {
    const RowPlace place = get_place(false);
    for (auto count = in_.get<uint16_t>(); count > 0; --count) {
      const auto column = in_.get<ColumnPosition>();
      check_stored(column < table_->layout().columns.size(), "column");
      const Value old = place.chunk->read(place.slot, column);
      place.chunk->write(place.slot, column, decode_value(in_, table_->layout().columns[column]));
      if (place.chunk->owns_bytes(column, old)) place.chunk->free_bytes(old.datum);
    }
  }

  void remove() {
    const RowPlace place = get_place(false);
    place.chunk->set_deleted(place.slot, true);
    place.chunk->clear_strings(place.slot, true);
  }

  void create_table() {
    const StorageId id = get_new_id();
    table_ = store_.make_table(id, decode_table_schema(in_));
    table_->state().committed = true;
    store_.registry.add_table(table_);
  }

  void drop_table() {
    store_.registry.remove_table(get_table().id());
    table_.reset();
  }

  void create_index() {
    Table& table = get_table();
    const StorageId id = get_new_id();
    table.add_index(id, decode_index_schema(in_, table.schema())).state().committed = true;
  }

  void drop_index() {
    const Table& table = get_table();
    Index* index = table.find_index(in_.get<StorageId>());
    check_stored(index != nullptr, "index id");
    index->state() = {.dropped = true};
  }

  void put_metadata() {
    const std::string key(in_.get_string());
    store_.registry.put_metadata(key, std::string(in_.get_string()));
  }

  void set_sequence() {
    const StorageId id = get_new_id();
    store_.sequences.restore(id, {in_.get<int64_t>(), in_.get<uint8_t>() != 0});
  }

  StoreState& store_;
  ByteReader in_;
  std::shared_ptr<Table> table_;  // That of the latest entry.
  std::vector<Value> row_;
};

}  // namespace

void replay(StoreState& store, std::string_view record) { Replayer(store, record).run(); }

}  // namespace firn::storage::redo
