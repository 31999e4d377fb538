#include "storage/durability/replay.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "storage/durability/encoding.hpp"
#include "storage/durability/parallel.hpp"
#include "storage/durability/redo.hpp"
#include "storage/index/index.hpp"
#include "storage/store_state.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {
namespace {

// Far beyond any real fragment; it keeps a damaged row id from asking for gigabytes.
constexpr uint32_t most_skipped_chunks = 1 << 24;
// Few enough that their bytes are still in the cache when they are applied.
constexpr size_t changes_per_round = 1 << 17;

const char* position_of(ByteReader& in) { return in.get_bytes(0).data(); }

// Slots are given out before their transactions commit, so they come in any order and with gaps.
void replay_insert(ByteReader& in, const RowPlace& place, std::vector<Value>& row) {
  row.clear();
  for (const ColumnLayout& column : place.chunk->layout().columns) row.push_back(decode_value(in, column));
  place.fragment->grow(*place.chunk, place.slot + 1);
  place.chunk->extend(place.slot);
  place.chunk->insert(place.slot, row.data());
}

void replay_update(ByteReader& in, Chunk& chunk, uint32_t slot) {
  for (auto count = in.get<uint16_t>(); count > 0; --count) {
    const auto column = in.get<ColumnPosition>();
    const Value old = chunk.read(slot, column);
    chunk.write(slot, column, decode_value(in, chunk.layout().columns[column]));
    if (chunk.owns_bytes(column, old)) chunk.free_bytes(column, old.datum);
  }
}

void replay_row_change(Fragment& fragment, std::string_view entry, std::vector<Value>& scratch) {
  ByteReader in(entry);
  const auto kind = in.get<RedoKind>();
  in.get<StorageId>();
  const auto row = in.get<RowId>();
  const uint32_t slot = slot_of(row);
  Chunk* chunk = fragment.chunk(chunk_of(row));
  if (chunk == nullptr && kind == RedoKind::Insert && chunk_of(row) < fragment.chunk_count() + most_skipped_chunks) {
    chunk = &fragment.make_chunk(chunk_of(row));
  }
  check_stored(chunk != nullptr, "row id");
  const bool is_there = slot < chunk->size() && !chunk->is_deleted(slot);
  check_stored(is_there != (kind == RedoKind::Insert), "row id");
  if (kind == RedoKind::Insert) return replay_insert(in, {&fragment, chunk, slot}, scratch);
  if (kind == RedoKind::Update) return replay_update(in, *chunk, slot);
  chunk->set_deleted(slot, true);
  chunk->clear_strings(slot, true);
}

template <class Work>
void blaming(const char* entry, const Work& work) {
  try {
    work();
  } catch (const SqlError& error) {
    throw Replayer::Misfit{entry, error.what()};
  }
}

}  // namespace

void Replayer::add(std::string_view record) {
  ByteReader in(record);
  while (!in.at_end()) {
    blaming(position_of(in), [&] { read_entry(in); });
    if (waiting_changes_ >= changes_per_round) finish();
  }
}

void Replayer::finish() {
  struct Task {
    Fragment* fragment;
    std::vector<std::string_view>* entries;
  };
  std::vector<Task> tasks;
  for (auto& [id, changes] : tables_) {
    for (const auto& fragment : changes.table->fragments()) {
      std::vector<std::string_view>& entries = changes.by_fragment[fragment->number()];
      if (!entries.empty()) tasks.push_back({fragment.get(), &entries});
    }
  }
  std::ranges::sort(tasks, std::greater(), [](const Task& task) { return task.entries->size(); });
  run_in_parallel(tasks.size(), [&](size_t number) {
    std::vector<Value> scratch;
    for (const std::string_view entry : *tasks[number].entries) {
      blaming(entry.data(), [&] { replay_row_change(*tasks[number].fragment, entry, scratch); });
    }
    tasks[number].entries->clear();
  });
  waiting_changes_ = 0;
}

void Replayer::read_entry(ByteReader& in) {
  const auto kind = ByteReader(in).get<RedoKind>();
  if (kind == RedoKind::Insert || kind == RedoKind::Update || kind == RedoKind::Delete)
    return read_row_change(kind, in);
  change_definitions(in.get<RedoKind>(), in);
}

void Replayer::read_row_change(RedoKind kind, ByteReader& in) {
  const char* start = position_of(in);
  in.get<RedoKind>();
  TableChanges& changes = read_table(in);
  const Layout& layout = changes.table->layout();
  const auto row = in.get<RowId>();
  check_stored(fragment_of(row) < changes.by_fragment.size() && slot_of(row) < layout.chunk_rows, "row id");
  if (kind == RedoKind::Insert) {
    for (const ColumnLayout& column : layout.columns) skip_value(in, column);
  } else if (kind == RedoKind::Update) {
    for (auto count = in.get<uint16_t>(); count > 0; --count) {
      const auto column = in.get<ColumnPosition>();
      check_stored(column < layout.columns.size(), "column");
      skip_value(in, layout.columns[column]);
    }
  }
  changes.by_fragment[fragment_of(row)].emplace_back(start, position_of(in));
  ++waiting_changes_;
}

StorageId Replayer::read_new_id(ByteReader& in) {
  const auto id = in.get<StorageId>();
  store_.registry.reserve_id(id);
  return id;
}

Replayer::TableChanges& Replayer::read_table(ByteReader& in) {
  const auto id = in.get<StorageId>();
  if (const auto known = tables_.find(id); known != tables_.end()) return known->second;
  std::shared_ptr<Table> table = store_.registry.find_table(id);
  check_stored(table != nullptr, "table id");
  const size_t fragments = table->fragments().size();
  return tables_[id] = {std::move(table), std::vector<std::vector<std::string_view>>(fragments)};
}

void Replayer::change_definitions(RedoKind kind, ByteReader& in) {
  switch (kind) {
    case RedoKind::CreateTable: {
      const StorageId id = read_new_id(in);
      const std::shared_ptr<Table> table = store_.make_table(id, decode_table_schema(in));
      table->state().committed = true;
      return store_.registry.add_table(table);
    }
    case RedoKind::DropTable: {
      const StorageId id = read_table(in).table->id();
      tables_.erase(id);
      return store_.registry.remove_table(id);
    }
    case RedoKind::CreateIndex: {
      Table& table = *read_table(in).table;
      const StorageId id = read_new_id(in);
      table.add_index(id, decode_index_schema(in, table.schema())).state().committed = true;
      return;
    }
    case RedoKind::DropIndex: {
      const Table& table = *read_table(in).table;
      Index* index = table.find_index(in.get<StorageId>());
      check_stored(index != nullptr, "index id");
      index->state() = {.dropped = true};
      return;
    }
    case RedoKind::PutMetadata: {
      const std::string key(in.get_string());
      return store_.registry.put_metadata(key, std::string(in.get_string()));
    }
    case RedoKind::EraseMetadata:
      return store_.registry.erase_metadata(std::string(in.get_string()));
    case RedoKind::SetSequence: {
      const StorageId id = read_new_id(in);
      return store_.sequences.restore(id, {in.get<int64_t>(), in.get<uint8_t>() != 0});
    }
    case RedoKind::DropSequence:
      return store_.sequences.erase(in.get<StorageId>());
    case RedoKind::ReserveIds:
      return store_.registry.reserve_id(in.get<StorageId>());
    default:
      check_stored(false, "kind of entry");
  }
}

}  // namespace firn::storage
