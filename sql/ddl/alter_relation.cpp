#include "sql/ddl/alter_relation.hpp"

#include <algorithm>

#include "sql/binder/query/updatable.hpp"
#include "sql/ddl/relation_kinds.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/parser/options.hpp"

namespace firn::sql::ddl {
namespace {

void reset_view_option(ViewDef& view, std::string_view name) {
  std::erase_if(view.options, [&](std::string_view option) { return option.substr(0, option.find('=')) == name; });
}

void change_view_default(Draft& draft, ViewDef& view, const PgQuery__AlterTableCmd& command) {
  const auto column = std::ranges::find(view.columns, std::string_view(command.name), &ColumnDef::name);
  if (column == view.columns.end()) {
    throw SqlError(SqlState::UndefinedColumn, "column \"{}\" of relation \"{}\" does not exist", command.name,
                   view.name);
  }
  column->default_sql.clear();
  if (command.def == nullptr) return;
  draft.binder().coerce_to_column(draft.binder().bind_expression(*command.def, clause::column_default), *column);
  const SourceText& source = draft.source();
  column->default_sql =
      stored_form(draft, source.item_after({"default"}, source.offset_of_last("default", start_of(command.def))));
}

SqlError not_for(std::string_view kind, std::string_view name) {
  return {SqlState::WrongObjectType, "this form of ALTER cannot be applied to {} \"{}\"", kind, name};
}

}  // namespace

// All that can be set tunes machinery that firn does not have.
bool alter_index(Draft& draft, const PgQuery__AlterTableStmt& statement) {
  static constexpr PgQuery__AlterTableType accepted[] = {
      PG_QUERY__ALTER_TABLE_TYPE__AT_SetRelOptions, PG_QUERY__ALTER_TABLE_TYPE__AT_ResetRelOptions,
      PG_QUERY__ALTER_TABLE_TYPE__AT_SetTableSpace, PG_QUERY__ALTER_TABLE_TYPE__AT_SetStatistics,
      PG_QUERY__ALTER_TABLE_TYPE__AT_ChangeOwner};
  const QualifiedName name = draft.binder().qualified_name(*statement.relation);
  const auto path = draft.context().search_path;
  const bool names_index = statement.objtype == PG_QUERY__OBJECT_TYPE__OBJECT_TABLE &&
                           !draft.catalog().find_relation(name, path) && draft.catalog().find_indexed_table(name, path);
  if (statement.objtype != PG_QUERY__OBJECT_TYPE__OBJECT_INDEX && !names_index) return false;
  if (!find_table_of_index(draft, name, statement.missing_ok)) return true;
  for (const Node* command : FIRN_NODES(statement, cmds)) {
    if (std::ranges::count(accepted, command->alter_table_cmd->subtype) == 0) throw not_for("index", name.name);
  }
  return true;
}

void alter_view(Draft& draft, ViewDef view, Nodes commands) {
  for (const Node* node : commands) {
    const PgQuery__AlterTableCmd& command = *node->alter_table_cmd;
    if (command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_ColumnDefault) {
      change_view_default(draft, view, command);
    } else if (command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_SetRelOptions) {
      set_view_options(view, list_items(command.def));
    } else if (command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_ResetRelOptions) {
      for (const Option& option : options_of(list_items(command.def))) reset_view_option(view, option.name);
    } else {
      throw not_for("view", view.name);
    }
  }
  draft.put(std::move(view));
}

void set_view_options(ViewDef& view, Nodes options) {
  for (const Option& option : options_of(options)) {
    if (option.name == "check_option") {
      set_view_option(view, option.name, to_lower(option.text()));
    } else if (option.name == "security_barrier" || option.name == "security_invoker") {
      set_view_option(view, option.name, option.boolean() ? "true" : "false");
    } else {
      throw SqlError(SqlState::InvalidParameterValue, "unrecognized parameter \"{}\"", option.name);
    }
  }
}

void set_view_option(ViewDef& view, std::string_view name, std::string_view value) {
  if (name == "check_option") {
    if (value != "local" && value != "cascaded") {
      throw SqlError(SqlState::InvalidParameterValue, "invalid value for check_option: {}", value);
    }
    if (!obstacle_to_updates(*parse(view.sql).at(0).node->select_stmt).empty()) {
      throw not_supported("WITH CHECK OPTION on a view that is not automatically updatable");
    }
  }
  reset_view_option(view, name);
  view.options.push_back(fmt::format("{}={}", name, value));
}

}  // namespace firn::sql::ddl
