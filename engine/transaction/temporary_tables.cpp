// What TransactionBlock does for ON COMMIT and DISCARD TEMP.
#include "engine/catalog/catalog_change.hpp"
#include "engine/catalog/temporary_schema.hpp"
#include "engine/services.hpp"
#include "engine/transaction/transaction_block.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/ddl/ddl.hpp"
#include "storage/scan/table_scan.hpp"
#include "storage/store.hpp"
#include "storage/table/table.hpp"
#include "storage/transaction/retry.hpp"

namespace firn::engine {
namespace {

// Truncating would make a new version of the catalog at every commit, and with it new plans for every session.
void delete_all_rows(storage::Transaction& transaction, storage::Table& table) {
  storage::TableScan scan;
  scan.open(transaction.reader(), table, {}, true, {});
  storage::ScanCursor cursor;
  cursor.open(scan, 0, scan.morsel_count());
  std::vector<storage::RowId> rows;
  while (const uint32_t count = cursor.next()) {
    const auto* ids = static_cast<const storage::RowId*>(cursor.vectors()[0].values);
    rows.insert(rows.end(), ids, ids + count);
  }
  for (const storage::RowId row : rows) transaction.remove(table, row);
}

std::vector<sql::TableRef> tables_with_on_commit(const sql::Catalog& catalog, const std::string& schema_name) {
  const sql::SchemaDef* schema = catalog.find_schema(schema_name);
  std::vector<sql::TableRef> tables;
  for (const auto& [id, object] : catalog.objects()) {
    const auto* table = std::get_if<sql::TableRef>(&object);
    if (table == nullptr || schema == nullptr || (*table)->schema != schema->id) continue;
    if ((*table)->on_commit != sql::TableDef::OnCommit::PreserveRows) tables.push_back(*table);
  }
  return tables;
}

}  // namespace

void TransactionBlock::apply_on_commit() {
  if (session_.catalog->id == catalog_without_on_commit_) return;
  const std::vector<sql::TableRef> tables = tables_with_on_commit(session_.catalog->catalog, session_.temporary_schema);
  if (tables.empty()) catalog_without_on_commit_ = session_.catalog->id;
  std::string dropped;
  for (const sql::TableRef& table : tables) {
    if (table->on_commit == sql::TableDef::OnCommit::Drop) {
      dropped += (dropped.empty() ? "pg_temp." : ", pg_temp.") + sql::quoted_name(table->name);
    } else {
      delete_all_rows(session_.transaction, *session_.services.store.find_table(table->storage));
    }
  }
  if (dropped.empty()) return;
  // This transaction has made them, so it has the catalog's lock.
  sql::Catalog draft = session_.catalog->catalog;
  sql::apply_ddl(sql::parse("DROP TABLE " + dropped + " CASCADE").at(0), draft, host_.planner().bind_context(draft),
                 [&] { return session_.services.store.new_id(); });
  change_catalog(std::move(draft));
}

void TransactionBlock::drop_temporary_objects() {
  if (session_.catalog->catalog.find_schema(session_.temporary_schema) == nullptr) return;
  if (host_.has_deferred_actions()) {
    throw SqlError(SqlState::ObjectInUse, "cannot drop temporary tables while constraint checks are pending");
  }
  lock_catalog();
  change_catalog(without_schema(session_.catalog->catalog, session_.temporary_schema));
}

// After a Retry nothing has changed.
void TransactionBlock::change_catalog(sql::Catalog draft) {
  const CatalogPtr after = std::make_shared<CatalogVersion>(std::move(draft));
  const storage::Transaction::Mark before = session_.transaction.mark();
  try {
    CatalogChange(session_.services.store, session_.transaction, *session_.database, session_.catalog->catalog,
                  after->catalog)
        .finish();
  } catch (const storage::Retry&) {
    session_.transaction.rollback_to(before);
    throw;
  }
  set_draft(after);
}

}  // namespace firn::engine
