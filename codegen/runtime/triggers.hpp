// Fires the triggers that run at once. Those that run after their statement are queued like a foreign key's actions.
#pragma once

#include "codegen/runtime/table_writes.hpp"

namespace firn::codegen {

struct StatementTriggersSite : Site {
  std::vector<RowActionPtr> before;
  std::vector<RowActionPtr> after;
};

namespace runtime {

// Both take a WriteSite, and `rows` with room for the old row and then the new one.
// Locks the row and fills in both halves with it. False if this transaction has removed it.
bool fetch_for_triggers(Frame& frame, SiteId site, storage::RowId row, Value* rows);
// Leaves the new row as the triggers want it. False if one of them skips the row.
bool fire_before_row(Frame& frame, SiteId site, Value* rows);

void fire_before_statement(Frame& frame, SiteId site);
void queue_after_statement(Frame& frame, SiteId site);

}  // namespace runtime
}  // namespace firn::codegen
