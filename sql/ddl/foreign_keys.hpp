// Foreign keys are enforced by routines that the engine runs for each changed row, at the end of the statement or, if
// deferred, at commit. They have to see the newest committed rows at any isolation level: a reference that is too new
// for the transaction's snapshot still forbids a delete.
#pragma once

#include <string>
#include <vector>

#include "sql/binder/bind_context.hpp"
#include "sql/plan/routine.hpp"

namespace firn::sql {

enum class RowEvent : uint8_t { Insert, Update, Delete };

struct RowAction {
  std::string constraint;
  std::vector<ColumnPosition> columns;  // The key. After an update the action runs only if one of them changed.
  bool deferrable = false;
  bool initially_deferred = false;
  // A procedure whose parameters are the key's old values and then its new ones, NULL where there is no such row. It
  // checks with a shared row lock, cascades, or raises 23503.
  Routine routine;
  bool enabled = true;
};

// For the keys that refer to the table, and then for its own. The table has to be in the context's catalog.
std::vector<RowAction> foreign_key_actions(const TableDef& table, RowEvent event, const BindContext& context);

// A query that raises 23503 if a row of `child` breaks the key.
std::string foreign_key_validation(const Catalog& catalog, const TableRef& child, const ForeignKeyDef& key);

}  // namespace firn::sql
