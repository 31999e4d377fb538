#include "storage/durability/replay.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "storage/durability/encoding.hpp"
#include "storage/durability/parallel.hpp"
#include "storage/index/index.hpp"
#include "storage/store_state.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {
namespace {

// Few enough that their bytes are still in the cache when they are applied.
constexpr size_t changes_per_round = 1 << 17;

// Slots are given out before their transactions commit, so they come in any order and with gaps.
void replay_insert(const RowPlace& place, const RowChange& change) {
  place.fragment->grow(*place.chunk, place.slot + 1);
  place.chunk->extend(place.slot);
  place.chunk->insert(place.slot, change.values.data());
}

void replay_update(Chunk& chunk, uint32_t slot, const RowChange& change) {
  const Value* value = change.values.data();
  for (const ColumnPosition column : change.columns) {
    const Value old = chunk.read(slot, column);
    chunk.write(slot, column, *value++);
    if (chunk.owns_bytes(column, old)) chunk.free_bytes(column, old.datum);
  }
}

void replay_row_change(Fragment& fragment, const RowChange& change) {
  const bool inserts = change.kind == RedoKind::Insert;
  RowPlace place{&fragment, fragment.chunk(chunk_of(change.row)), slot_of(change.row)};
  check_stored(place.holds_row() != inserts && is_within_reach(fragment, change.row), "row id");
  if (place.chunk == nullptr) place.chunk = &fragment.make_chunk(chunk_of(change.row));
  if (inserts) return replay_insert(place, change);
  if (change.kind == RedoKind::Update) return replay_update(*place.chunk, place.slot, change);
  place.chunk->set_deleted(place.slot, true);
  place.chunk->clear_strings(place.slot, true);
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
    blaming(in.get_bytes(0).data(), [&] { read_entry(in); });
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
    Fragment& fragment = *tasks[number].fragment;
    RowChange change;
    for (const std::string_view entry : *tasks[number].entries) {
      blaming(entry.data(), [&] {
        change.decode(entry, fragment.table().layout());
        replay_row_change(fragment, change);
      });
    }
    tasks[number].entries->clear();
  });
  waiting_changes_ = 0;
}

void Replayer::change_row(Table& table, RowId row, std::string_view entry) {
  TableChanges& changes = tables_[table.id()];
  changes.table = &table;
  changes.by_fragment.resize(table.fragments().size());
  changes.by_fragment[fragment_of(row)].push_back(entry);
  ++waiting_changes_;
}

void Replayer::create_table(StorageId id, TableSchema schema) {
  const std::shared_ptr<Table> table = store_.make_table(id, std::move(schema));
  table->state().committed = true;
  store_.registry.add_table(table);
}

void Replayer::drop_table(Table& table) {
  tables_.erase(table.id());
  store_.registry.remove_table(table.id());
}

void Replayer::create_index(Table& table, StorageId id, IndexSchema schema) {
  table.add_index(id, std::move(schema)).state().committed = true;
}

void Replayer::drop_index(Table&, Index& index) { index.state() = {.dropped = true}; }

void Replayer::change_metadata(std::string_view key, std::optional<std::string_view> value) {
  if (!value) return store_.registry.erase_metadata(std::string(key));
  store_.registry.put_metadata(std::string(key), std::string(*value));
}

void Replayer::drop_sequence(StorageId id) { store_.sequences.erase(id); }

}  // namespace firn::storage
