// ALTER SCHEMA RENAME. Stored SQL that names the schema is edited; the bodies of routines are not, as in PostgreSQL.
#include <algorithm>

#include "sql/catalog/identifier.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/text/stored_sql.hpp"

namespace firn::sql::ddl {
namespace {

class SchemaRenamer {
 public:
  SchemaRenamer(std::string old_name, std::string name) : old_name_(std::move(old_name)), name_(std::move(name)) {}

  // Each returns whether it has changed anything.
  bool update(TableDef& table) const {
    bool changed = false;
    for (std::string* sql : expressions_of(table)) changed |= update(*sql, StoredSql::expression);
    return update(table.triggers) || changed;
  }

  bool update(ViewDef& view) const {
    bool changed = update(view.sql, StoredSql::query) || std::ranges::count(view.search_path, old_name_) > 0;
    std::ranges::replace(view.search_path, old_name_, name_);
    for (ColumnDef& column : view.columns) changed |= update(column.default_sql, StoredSql::expression);
    return changed;
  }

  bool update(RoutineDef& routine) const {
    bool changed = false;
    for (RoutineDef::Parameter& parameter : routine.parameters)
      changed |= update(parameter.default_sql, StoredSql::expression);
    return changed;
  }

  bool update(TypeDef& type) const {
    bool changed = update(type.default_sql, StoredSql::expression);
    for (CheckDef& check : type.checks) changed |= update(check.sql, StoredSql::expression);
    return changed;
  }

 private:
  bool update(std::vector<TriggerDef>& triggers) const {
    bool changed = false;
    for (TriggerDef& trigger : triggers) changed |= update(trigger.when_sql, StoredSql::expression);
    return changed;
  }

  bool update(std::string& text, StoredSql (*read)(std::string_view)) const {
    if (text.empty()) return false;
    StoredSql sql = read(text);
    for_each_node(sql.root(), [&](const Node& node) { update(sql, node); });
    const std::string before = std::exchange(text, sql.edited());
    return text != before;
  }

  void update(StoredSql& sql, const Node& node) const {
    if (FIRN_NODE_IS(&node, RANGE_VAR)) {
      replace(sql, node.range_var->location, {node.range_var->schemaname, node.range_var->relname}, 2);
    } else if (FIRN_NODE_IS(&node, COLUMN_REF)) {
      replace(sql, node.column_ref->location, names_of(FIRN_NODES(*node.column_ref, fields)), 3);
    } else if (FIRN_NODE_IS(&node, TYPE_CAST)) {
      const Names names = names_of(FIRN_NODES(*node.type_cast->type_name, names));
      replace(sql, node.type_cast->type_name->location, names, 2);
      if (names.back() == "regclass") replace_literal(sql, node.type_cast->arg);
    } else if (FIRN_NODE_IS(&node, FUNC_CALL)) {
      const Names names = names_of(FIRN_NODES(*node.func_call, funcname));
      replace(sql, node.func_call->location, names, 2);
      const bool takes_sequence = names.back() == "nextval" || names.back() == "currval" || names.back() == "setval";
      if (takes_sequence && node.func_call->n_args > 0) replace_literal(sql, node.func_call->args[0]);
    }
  }

  // The schema, if there is one, is the first of the last `full_size` parts.
  void replace(StoredSql& sql, int32_t offset, const Names& names, size_t full_size) const {
    if (names.size() < full_size || names[names.size() - full_size] != old_name_) return;
    std::string text = quoted_name(name_);
    for (std::string_view part : std::span(names).last(full_size - 1))
      text += "." + (part == "*" ? "*" : quoted_name(part));
    sql.replace(offset, std::move(text));
  }

  void replace_literal(StoredSql& sql, const Node* literal) const {
    const std::string prefix = quoted_name(old_name_) + ".";
    if (!FIRN_NODE_IS(literal, A_CONST) || !string_of(literal).starts_with(prefix)) return;
    sql.replace(location_of(literal),
                quoted_literal(quoted_name(name_) + "." + std::string(string_of(literal).substr(prefix.size()))));
  }

  std::string old_name_;
  std::string name_;
};

template <class Def>
void update_all(Draft& draft, const SchemaRenamer& renamer) {
  for (const auto& original : draft.all<Def>()) {
    Def changed = *original;
    if (renamer.update(changed)) draft.put(std::move(changed));
  }
}

}  // namespace

std::string rename_schema(Draft& draft, const PgQuery__RenameStmt& statement) {
  SchemaDef schema = draft.schema_named(statement.subname);
  if (schema.name.starts_with("pg_") || schema.name == "information_schema") {
    throw SqlError(SqlState::InsufficientPrivilege, "schema {} belongs to the system", schema.name);
  }
  check_schema_name(statement.newname);
  if (draft.catalog().find_schema(statement.newname)) {
    throw SqlError(SqlState::DuplicateSchema, "schema \"{}\" already exists", statement.newname);
  }
  const SchemaRenamer renamer(schema.name, statement.newname);
  schema.name = statement.newname;
  draft.put(std::move(schema));
  update_all<TableDef>(draft, renamer);
  update_all<ViewDef>(draft, renamer);
  update_all<RoutineDef>(draft, renamer);
  update_all<TypeDef>(draft, renamer);
  return "ALTER SCHEMA";
}

}  // namespace firn::sql::ddl
