// Changes and locks rows for generated code, and turns storage's conflicts into errors that name the constraint.
#pragma once

#include "codegen/host.hpp"
#include "codegen/runtime/frame.hpp"

namespace firn::codegen {

struct WriteSite : Site {
  sql::TableRef definition;
  std::shared_ptr<storage::Table> table;
  std::string_view command;
  std::vector<ColumnPosition> columns;  // Those that an update assigns, or a read fetches.
  std::vector<RowActionPtr> actions;
  std::vector<RowActionPtr> triggers;  // Those that fire before each row.
  std::vector<uint32_t> arbiters;      // ON CONFLICT: in TableDef::indexes.
};

namespace runtime {

void write_begin(Frame& frame, SiteId site);
// Runs what the changes have queued.
void write_end(Frame& frame);

// Returns None if the row went in, or else the row in the way in an arbiter.
storage::RowId insert_row(Frame& frame, SiteId site, const Value* row);
// Both return false if this transaction has already removed the row.
bool update_row(Frame& frame, SiteId site, storage::RowId row, const Value* values);
// Writes the assigned values of a whole row, and any others that differ. Throws 27000 unless it still is `old_row`.
bool replace_row(Frame& frame, SiteId site, storage::RowId row, const Value* old_row, const Value* new_row);
bool delete_row(Frame& frame, SiteId site, storage::RowId row);
// The id that the last insert or update left its row with.
storage::RowId last_written_row(Frame& frame);
// False, only without `wait`, if another transaction holds the row.
bool lock_row(Frame& frame, SiteId site, storage::RowId row, bool exclusive, bool wait);
// Keeps others from deleting the row or changing its keys. False if this transaction has removed it.
bool lock_key(Frame& frame, SiteId site, storage::RowId row);
// Of a row that the transaction has locked or changed.
void read_row(Frame& frame, SiteId site, storage::RowId row, Value* out);

}  // namespace runtime
}  // namespace firn::codegen
