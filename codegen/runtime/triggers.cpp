#include "codegen/runtime/triggers.hpp"

#include <algorithm>
#include <numeric>

namespace firn::codegen::runtime {
namespace {

struct TriggerResult final : SiteState {
  using Description = WriteSite;
  explicit TriggerResult(const WriteSite&) {}
  void release() override { rows.clear(); }

  RowBuffer rows{{}, Arena::Source::Scratch};
};

}  // namespace

bool fetch_for_triggers(Frame& frame, SiteId site_id, storage::RowId row, Value* rows) {
  const auto& site = frame.site<WriteSite>(site_id);
  storage::Transaction& transaction = *frame.host->reader.transaction;
  if (!transaction.lock_key(*site.table, row)) return false;
  transaction.lock(*site.table, row, true, true);
  std::vector<ColumnPosition> positions(site.definition->columns.size());
  std::iota(positions.begin(), positions.end(), ColumnPosition{0});
  transaction.read(*site.table, row, positions, rows);
  std::copy_n(rows, positions.size(), rows + positions.size());
  return true;
}

bool fire_before_row(Frame& frame, SiteId site_id, Value* rows) {
  const auto& site = frame.site<WriteSite>(site_id);
  const std::vector<sql::ColumnDef>& columns = site.definition->columns;
  RowBuffer& result = frame.state<TriggerResult>(site_id).rows;
  Value* new_row = rows + columns.size();
  for (const RowActionPtr& trigger : site.triggers) {
    frame.host->fire(*trigger, rows, result);
    if (result.empty()) return false;
    for (size_t i = 0; i < result.types().size(); ++i) {
      const Value& value = result[0][i];
      if (value.is_null || physical_of(columns[i].type) != Physical::Varlen) {
        new_row[i] = value;
      } else if (new_row[i].is_null || Text::view_of(new_row[i].datum) != Text::view_of(value.datum)) {
        new_row[i] = {Text::copy(frame.arena, Text::view_of(value.datum)).datum()};
      }
    }
  }
  return true;
}

void fire_before_statement(Frame& frame, SiteId site) {
  for (const RowActionPtr& trigger : frame.site<StatementTriggersSite>(site).before)
    frame.host->fire_before_statement(trigger);
}

void queue_after_statement(Frame& frame, SiteId site) {
  for (const RowActionPtr& trigger : frame.site<StatementTriggersSite>(site).after)
    frame.host->queue_action(trigger, {});
}

}  // namespace firn::codegen::runtime
