// How a transaction changes anything but rows.
#include <algorithm>

#include "storage/durability/redo.hpp"
#include "storage/index/index.hpp"
#include "storage/store_state.hpp"
#include "storage/transaction/read_access.hpp"

namespace firn::storage {
namespace {

// The stamp of the newest update in place of any of these columns that some snapshot might not see.
Stamp newest_update(const Table& table, std::span<const ColumnPosition> columns) {
  Stamp newest{};
  for_each_version(table, [&](const Version& version) {
    for (const OldValue& old : version.old_values()) {
      if (std::ranges::find(columns, old.column) != columns.end()) newest = std::max(newest, version.stamp);
    }
  });
  return newest;
}

void discard(const Table& table, Index& index) {
  index.state().dropped = true;
  for (const auto& fragment : table.fragments()) fragment->detach(index);
}

}  // namespace

void Transaction::record(std::string_view redo_entry, SchemaChange change) {
  change.undo_size = undo_.seal();
  schema_changes_.push_back(std::move(change));
  redo_.append(redo_entry);
}

std::shared_ptr<Table> Transaction::create_table(StorageId id, TableSchema schema, bool replaces_another) {
  const std::shared_ptr<Table> table = created_tables_.emplace_back(store_.make_table(id, std::move(schema)));
  const auto undo = [this, table] {
    table->state().dropped = true;
    store_.registry.remove_table(table->id());
  };
  const auto commit = [table, replaces_another](Stamp stamp) {
    table->state().committed = true;
    if (replaces_another) table->state().valid_from = stamp;
  };
  record(redo::create_table(id, table->schema()), {undo, commit});
  store_.registry.add_table(table);
  return table;
}

void Transaction::drop_table(Table& table) {
  lock_table(table, LockMode::AccessExclusive);
  const auto commit = [this, &table](Stamp stamp) {
    table.state().committed = false;
    // The table has to outlast the versions that refer to it.
    for (const auto& fragment : table.fragments()) {
      fragment->domain().retire(stamp, [kept = table.shared_from_this(), &fragment] { fragment->release_rows(); });
    }
    store_.registry.remove_table(table.id());
  };
  record(redo::drop_table(table.id()), {[&table] { table.state().dropped = false; }, commit});
  table.state().dropped = true;
}

void Transaction::replay_drop_table(Table& table) {
  drop_table(table);
  const auto commit = [this](Stamp stamp) {
    for (const std::shared_ptr<Table>& created : created_tables_) created->state().valid_from = stamp;
  };
  record({}, {.commit = commit});
}

Conflict Transaction::create_index(Table& table, StorageId id, IndexSchema schema, bool unique_for_now,
                                   const std::function<void()>& between_chunks) {
  lock_table(table, LockMode::ShareRowExclusive);
  link_versions();
  const Mark before = mark();
  Index& index = table.add_index(id, std::move(schema));
  // An update by this transaction has no place in the order of commits yet.
  const Stamp overwritten = newest_update(table, index.schema().columns);
  index.state().valid_from = is_committed(overwritten) ? overwritten : Stamp{};
  const auto commit = [&index, overwritten](Stamp stamp) {
    index.state().committed = true;
    if (!is_committed(overwritten)) index.state().valid_from = stamp;
  };
  record(redo::create_index(table.id(), id, index.schema()), {[&table, &index] { discard(table, index); }, commit});
  for (const auto& fragment : table.fragments()) {
    fragment->attach(index);
    index.build(*fragment, between_chunks);
  }
  const RowId duplicate = index.schema().unique || unique_for_now ? index.find_duplicate(table) : RowId::None;
  if (duplicate == RowId::None) return {};
  undo_to(before);
  return {id, duplicate};
}

void Transaction::drop_index(Table& table, StorageId id) {
  lock_table(table, LockMode::AccessExclusive);
  Index* index = table.find_index(id);
  if (index == nullptr || index->state().dropped) throw Retry{Retry::Reason::StaleSchema};
  const auto commit = [&table, index](Stamp stamp) {
    index->state().committed = false;
    for (const auto& fragment : table.fragments()) {
      fragment->domain().retire(stamp,
                                [kept = table.shared_from_this(), &fragment, index] { fragment->detach(*index); });
    }
  };
  record(redo::drop_index(table.id(), id), {[index] { index->state().dropped = false; }, commit});
  index->state().dropped = true;
}

void Transaction::drop_sequence(StorageId id) {
  record(redo::drop_sequence(id), {.commit = [this, id](Stamp) { store_.sequences.erase(id); }});
}

void Transaction::put_metadata(std::string key, std::string value) {
  // The value may hold the only mention of an id, such as that of a sequence that has not been used.
  const std::string entries = redo::reserve_ids(store_.registry.last_id()) + redo::put_metadata(key, value);
  record(entries, {.commit = [this, key = std::move(key), value = std::move(value)](Stamp) {
           store_.registry.put_metadata(key, value);
         }});
}

void Transaction::erase_metadata(std::string key) {
  const std::string entry = redo::erase_metadata(key);
  record(entry, {.commit = [this, key = std::move(key)](Stamp) { store_.registry.erase_metadata(key); }});
}

}  // namespace firn::storage
