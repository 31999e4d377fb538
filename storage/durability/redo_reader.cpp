#include "storage/durability/redo_reader.hpp"

#include "storage/durability/encoding.hpp"
#include "storage/index/index.hpp"
#include "storage/store_state.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {

void RowChange::decode(std::string_view entry, const Layout& layout) {
  ByteReader in(entry);
  kind = in.get<RedoKind>();
  decode_number(in);
  row = decode_row_id(in);
  columns.clear();
  values.clear();
  if (kind == RedoKind::Insert) {
    for (const ColumnLayout& column : layout.columns) values.push_back(decode_value(in, column));
  } else if (kind == RedoKind::Update) {
    for (uint64_t count = decode_number(in); count > 0; --count) {
      values.push_back(decode_value(in, layout.columns[columns.emplace_back(decode_number(in))]));
    }
  }
}

bool is_within_reach(const Fragment& fragment, RowId row) {
  constexpr uint64_t most_skipped_chunks = 1 << 24;  // Far beyond any real fragment.
  return chunk_of(row) < fragment.chunk_count() + most_skipped_chunks;
}

void RedoReader::read_entry(ByteReader& in) {
  const auto kind = ByteReader(in).get<RedoKind>();
  const bool is_about_row = kind == RedoKind::Insert || kind == RedoKind::Update || kind == RedoKind::Delete;
  is_about_row ? read_row_change(in) : read_definition(in);
}

void RedoReader::read_row_change(ByteReader& in) {
  const char* start = in.get_bytes(0).data();
  const auto kind = in.get<RedoKind>();
  Table& table = find_table(StorageId{decode_number(in)});
  const Layout& layout = table.layout();
  const RowId row = decode_row_id(in);
  check_stored(fragment_of(row) < table.fragments().size() && slot_of(row) < layout.chunk_rows, "row id");
  if (kind == RedoKind::Insert) {
    for (const ColumnLayout& column : layout.columns) skip_value(in, column);
  } else if (kind == RedoKind::Update) {
    for (uint64_t count = decode_number(in); count > 0; --count) {
      const uint64_t column = decode_number(in);
      check_stored(column < layout.columns.size(), "column");
      skip_value(in, layout.columns[column]);
    }
  }
  change_row(table, row, {start, in.get_bytes(0).data()});
}

StorageId RedoReader::read_new_id(ByteReader& in) {
  const auto id = in.get<StorageId>();
  store_.registry.reserve_id(id);
  return id;
}

Table& RedoReader::find_table(StorageId id) {
  if (const auto known = known_tables_.find(id); known != known_tables_.end()) return *known->second;
  std::shared_ptr<Table> table = store_.registry.find_table(id);
  check_stored(table != nullptr && !table->state().dropped, "table id");
  return *(known_tables_[id] = std::move(table));
}

void RedoReader::read_definition(ByteReader& in) {
  switch (in.get<RedoKind>()) {
    case RedoKind::CreateTable: {
      const StorageId id = read_new_id(in);
      check_stored(store_.registry.find_table(id) == nullptr, "table id");
      return create_table(id, decode_table_schema(in));
    }
    case RedoKind::DropTable: {
      Table& table = find_table(in.get<StorageId>());
      const auto kept = known_tables_.extract(table.id());
      return drop_table(table);
    }
    case RedoKind::CreateIndex: {
      Table& table = find_table(in.get<StorageId>());
      const StorageId id = read_new_id(in);
      return create_index(table, id, decode_index_schema(in, table.schema()));
    }
    case RedoKind::DropIndex: {
      Table& table = find_table(in.get<StorageId>());
      Index* index = table.find_index(in.get<StorageId>());
      check_stored(index != nullptr && !index->state().dropped, "index id");
      return drop_index(table, *index);
    }
    case RedoKind::PutMetadata: {
      const std::string_view key = in.get_string();
      return change_metadata(key, in.get_string());
    }
    case RedoKind::EraseMetadata:
      return change_metadata(in.get_string(), std::nullopt);
    case RedoKind::SetSequence: {
      const StorageId id = read_new_id(in);
      return store_.sequences.restore(id, {in.get<int64_t>(), in.get<uint8_t>() != 0});
    }
    case RedoKind::DropSequence:
      return drop_sequence(in.get<StorageId>());
    case RedoKind::ReserveIds:
      return store_.registry.reserve_id(in.get<StorageId>());
    default:
      check_stored(false, "kind of entry");
  }
}

}  // namespace firn::storage
