// The statements about triggers, and what other DDL has to do for them. A trigger is part of its table's definition.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// These return the command tag.
std::string create_trigger(Draft& draft, const PgQuery__CreateTrigStmt& statement);
std::string drop_trigger(Draft& draft, const PgQuery__DropStmt& statement);
std::string rename_trigger(Draft& draft, const PgQuery__RenameStmt& statement);
// `names` are the table's and then the trigger's.
void comment_on_trigger(Draft& draft, Nodes names, const std::string& text);

// For ALTER TABLE ... ENABLE and DISABLE. An empty name means all.
void set_trigger_state(TableDef& table, std::string_view name, char state);

// Removes the triggers whose functions are among the objects to be dropped, from the relations that are not.
void drop_triggers_calling(Draft& draft, const std::set<ObjectId>& doomed, bool cascade);

bool trigger_uses_column(const TableDef& table, const TriggerDef& trigger, ColumnPosition position);
// Removes the triggers that use the column, which needs CASCADE, and renumbers the others' columns.
void drop_column_from_triggers(Draft& draft, TableDef& table, ColumnPosition position, bool cascade);
void rename_column_in_triggers(TableDef& table, std::string_view old_name, std::string_view new_name);

}  // namespace firn::sql::ddl
