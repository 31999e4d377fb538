#include "engine/catalog/catalog_change.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "storage/store.hpp"
#include "storage/table/table.hpp"
#include "storage/transaction/transaction.hpp"

namespace firn::engine {
namespace {

template <class Def>
const Def* as(const sql::CatalogObject* object) {
  const auto* definition = std::get_if<std::shared_ptr<const Def>>(object);
  return definition != nullptr ? definition->get() : nullptr;
}

bool has_index(const sql::TableDef* table, const sql::IndexDef& index) {
  return table != nullptr && std::ranges::count(table->indexes, index.storage, &sql::IndexDef::storage) > 0;
}

storage::TableSchema schema_of(const sql::TableDef& table) {
  storage::TableSchema schema{.partition_key = table.partition_key, .column_groups = table.column_groups};
  for (const sql::ColumnDef& column : table.columns) schema.columns.push_back(column.type);
  schema.columns.insert(schema.columns.end(), table.hidden_columns.begin(), table.hidden_columns.end());
  if (!schema.column_groups.empty()) schema.column_groups.resize(schema.columns.size());
  return schema;
}

}  // namespace

CatalogChange::CatalogChange(storage::Store& store, storage::Transaction& transaction, const Database& database,
                             const sql::Catalog& before, const sql::Catalog& after,
                             std::function<void()> check_interrupts)
    : store_(store), transaction_(transaction), database_(database), check_interrupts_(std::move(check_interrupts)) {
  for (const auto& [id, object] : before.objects()) {
    const sql::CatalogObject* replacement = after.find(id);
    if (replacement == nullptr || *replacement != object) changes_.push_back({id, &object, replacement});
  }
  for (const auto& [id, object] : after.objects()) {
    if (before.find(id) == nullptr) changes_.push_back({id, nullptr, &object});
  }

  for (const Change& change : changes_) {
    const auto* old_table = as<sql::TableDef>(change.before);
    const auto* new_table = as<sql::TableDef>(change.after);
    if (old_table != nullptr) {
      const bool storage_goes = new_table == nullptr || new_table->storage != old_table->storage;
      transaction.lock_table(*store.find_table(old_table->storage),
                             storage_goes ? storage::LockMode::AccessExclusive : storage::LockMode::ShareRowExclusive);
    }
    if (new_table != nullptr) create_storage(old_table, *new_table);
  }
}

void CatalogChange::create_storage(const sql::TableDef* before, const sql::TableDef& after) {
  const bool is_new = before == nullptr || before->storage != after.storage;
  const auto table = is_new ? transaction_.create_table(after.storage, schema_of(after), before != nullptr)
                            : store_.find_table(after.storage);
  for (const sql::IndexDef& index : after.indexes) {
    if (!is_new && has_index(before, index)) continue;
    if (transaction_.create_index(*table, index.storage,
                                  {index.columns, index.unique, index.nulls_not_distinct, index.condition},
                                  index.deferrable, check_interrupts_)) {
      throw SqlError(SqlState::UniqueViolation, "could not create unique index \"{}\"", index.name)
          .detail("A key is duplicated.");
    }
  }
}

void CatalogChange::drop_storage(const sql::TableDef& before, const sql::TableDef* after) {
  const std::shared_ptr<storage::Table> table = store_.find_table(before.storage);
  if (after == nullptr || after->storage != before.storage) return transaction_.drop_table(*table);
  for (const sql::IndexDef& index : before.indexes) {
    if (!has_index(after, index)) transaction_.drop_index(*table, index.storage);
  }
}

void CatalogChange::finish() {
  for (const Change& change : changes_) {
    if (const auto* table = as<sql::TableDef>(change.before)) drop_storage(*table, as<sql::TableDef>(change.after));
    if (const auto* sequence = as<sql::SequenceDef>(change.before)) {
      const auto* replacement = as<sql::SequenceDef>(change.after);
      if (replacement == nullptr || replacement->storage != sequence->storage)
        transaction_.drop_sequence(sequence->storage);
    }
    if (change.after != nullptr) {
      transaction_.put_metadata(database_.key_of(change.id), sql::encode(*change.after));
    } else {
      transaction_.erase_metadata(database_.key_of(change.id));
    }
  }
}

}  // namespace firn::engine
