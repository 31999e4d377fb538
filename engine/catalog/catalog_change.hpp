// Makes storage follow the difference between two versions of a catalog, within a transaction. Any step may throw
// Retry.
#pragma once

#include <functional>
#include <vector>

#include "engine/catalog/database.hpp"

namespace firn::engine {

class CatalogChange {
 public:
  // Locks the tables that change, and creates the new tables and indexes.
  CatalogChange(storage::Store& store, storage::Transaction& transaction, const Database& database,
                const sql::Catalog& before, const sql::Catalog& after, std::function<void()> check_interrupts = {});
  // Drops what is gone, once the caller has copied what it needs from there, and stores the definitions.
  void finish();

 private:
  struct Change {
    ObjectId id;
    const sql::CatalogObject* before;  // Either may be null.
    const sql::CatalogObject* after;
  };

  void create_storage(const sql::TableDef* before, const sql::TableDef& after);
  void drop_storage(const sql::TableDef& before, const sql::TableDef* after);

  storage::Store& store_;
  storage::Transaction& transaction_;
  const Database& database_;
  std::function<void()> check_interrupts_;
  std::vector<Change> changes_;
};

}  // namespace firn::engine
