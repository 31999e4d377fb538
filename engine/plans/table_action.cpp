#include "engine/plans/table_action.hpp"

#include <algorithm>

#include "engine/session/session_state.hpp"

namespace firn::engine {
namespace {

bool fires_for(const sql::TriggerDef& trigger, codegen::RowChange change, std::span<const ColumnPosition> assigned) {
  const bool events[] = {trigger.on_insert, trigger.on_update, trigger.on_delete, trigger.on_truncate};
  if (!events[raw(change)]) return false;
  return change != codegen::RowChange::Update || trigger.update_columns.empty() ||
         std::ranges::find_first_of(assigned, trigger.update_columns) != assigned.end();
}

std::shared_ptr<TableAction> make_table_action(TableAction::Kind kind, const sql::TableRef& table,
                                               codegen::RowChange change, bool takes_rows) {
  auto action = std::make_shared<TableAction>();
  action->kind = kind;
  action->table = table;
  action->change = change;
  action->needs_changed_key = false;
  for (ColumnPosition position = 0; takes_rows && position < table->columns.size(); ++position) {
    action->columns.push_back(position);
    action->key_types.push_back(table->columns[position].type);
  }
  return action;
}

}  // namespace

codegen::Triggers triggers_of(const SessionState& session, const sql::TableRef& table, codegen::RowChange change,
                              std::span<const ColumnPosition> assigned) {
  const sql::Catalog& catalog = session.catalog->catalog;
  const char role = session.settings.values().replication_role == ReplicationRole::Replica ? 'R' : 'O';
  codegen::Triggers triggers;
  bool keeps_rows = false;
  for (size_t number = 0; number < table->triggers.size(); ++number) {
    const sql::TriggerDef& trigger = table->triggers[number];
    if ((trigger.enabled != role && trigger.enabled != 'A') || !fires_for(trigger, change, assigned)) continue;
    keeps_rows |= !trigger.old_table.empty() || !trigger.new_table.empty();
    auto action = make_table_action(TableAction::Kind::Trigger, table, change, trigger.for_each_row);
    action->number = number;
    action->view = catalog.get<sql::ViewDef>(table->id);
    action->function = catalog.get<sql::RoutineDef>(trigger.function);
    if (trigger.deferrable) action->constraint = trigger.name;
    action->initially_deferred = trigger.initially_deferred;
    if (trigger.timing == sql::TriggerDef::Timing::After) {
      (trigger.for_each_row ? triggers.after_row : triggers.after_statement).push_back(std::move(action));
    } else {
      (trigger.for_each_row ? triggers.before_row : triggers.before_statement).push_back(std::move(action));
    }
  }
  if (keeps_rows) triggers.after_row.push_back(make_table_action(TableAction::Kind::Transition, table, change, true));
  return triggers;
}

}  // namespace firn::engine
