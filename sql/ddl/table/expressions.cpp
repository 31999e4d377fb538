#include "sql/ddl/table/expressions.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/sequences.hpp"
#include "sql/ddl/table/indexes.hpp"
#include "sql/ddl/text/stored_sql.hpp"

namespace firn::sql::ddl {

namespace {

std::vector<ColumnId> add_columns(Binder& binder, const TableDef& table) {
  std::vector<ColumnId> columns;
  for (const ColumnDef& column : table.columns) columns.push_back(binder.columns().add(column.type, column.name));
  return columns;
}

// DateStyle, TimeZone or IntervalStyle may decide how it is written and read.
bool has_varying_text(Type type) {
  return std::string_view("ADT").find(type_info(type.id).category) != std::string_view::npos;
}

void qualify_sequence(Draft& draft, StoredSql& sql, const Node* argument) {
  if (FIRN_NODE_IS(argument, TYPE_CAST)) {
    // A name that is cast to text is meant to be looked up at each call.
    if (names_of(FIRN_NODES(*argument->type_cast->type_name, names)).back() != "regclass") return;
    argument = argument->type_cast->arg;
  }
  if (!FIRN_NODE_IS(argument, A_CONST) || string_of(argument).empty()) return;
  const CatalogObject relation = *draft.find_relation(parse_qualified_name(string_of(argument)));
  if (const auto* sequence = std::get_if<SequenceRef>(&relation)) {
    sql.replace(location_of(argument), sequence_literal(draft.catalog(), *sequence));
  }
}

void qualify_call(Draft& draft, StoredSql& sql, const PgQuery__FuncCall& call) {
  const QualifiedName name = draft.qualified_name(FIRN_NODES(call, funcname));
  if (call.n_args > 0 && (name.name == "nextval" || name.name == "currval" || name.name == "setval")) {
    return qualify_sequence(draft, sql, call.args[0]);
  }
  const std::vector<RoutineRef> routines = draft.catalog().find_routines(name, draft.context().search_path);
  const auto is_beside_first = [&](const RoutineRef& routine) { return routine->schema == routines[0]->schema; };
  if (!routines.empty() && find_functions(name.name).empty() && std::ranges::all_of(routines, is_beside_first)) {
    sql.replace(call.location, sql_name(draft.catalog(), routines[0]));
  }
}

void qualify_type(Draft& draft, StoredSql& sql, const PgQuery__TypeName& written) {
  const QualifiedName name = draft.qualified_name(FIRN_NODES(written, names));
  const CatalogObject* type = draft.catalog().find_type(name, draft.context().search_path);
  if (type && name.schema.empty() && !find_type(name.name))
    sql.replace(written.location, sql_name(draft.catalog(), *type));
}

}  // namespace

ExprPtr bind_over_table(Binder& binder, const TableDef& table, const Node& expression, const Clause& clause) {
  const std::vector<ColumnId> columns = add_columns(binder, table);
  const TableRow row{table, columns};
  return binder.bind_expression(expression, clause, &row);
}

ExprPtr bind_over_table(Binder& binder, const TableDef& table, std::string_view sql, const Clause& clause) {
  const std::vector<ColumnId> columns = add_columns(binder, table);
  const TableRow row{table, columns};
  return binder.bind_expression(sql, clause, &row);
}

void require_boolean(Binder& binder, ExprPtr value, std::string_view construct) {
  const Type type = value->type;
  if (binder.try_coerce(std::move(value), {TypeId::Bool}, Coercion::Assignment)) return;
  throw SqlError(SqlState::DatatypeMismatch, "argument of {} must be type boolean, not type {}", construct,
                 type_name(type));
}

bool is_immutable(const Expr& expression) {
  const Function* function = nullptr;
  if (const auto* call = expression.as<FunctionCall>()) function = call->function;
  if (const auto* cast = expression.as<Cast>()) {
    function = cast->function;
    const bool varies = has_varying_text(expression.type) || has_varying_text(expression.arguments[0]->type);
    if (cast->method == Cast::Method::ViaText && varies) return false;
  }
  if (function && function->volatility != Volatility::Immutable) return false;
  const auto* call = expression.as<RoutineCall>();
  if (call && call->routine->volatility != Volatility::Immutable) return false;
  return std::ranges::all_of(expression.arguments, [](const ExprPtr& argument) { return is_immutable(*argument); });
}

std::string stored_form(Draft& draft, std::string_view text) {
  StoredSql sql = StoredSql::expression(text);
  for (const Node* node : sql.find(PG_QUERY__NODE__NODE_COLUMN_REF)) {
    const Names names = names_of(FIRN_NODES(*node->column_ref, fields));
    if (names.size() > 1) sql.replace(location_of(node), quoted_name(names.back()));
  }
  for (const Node* node : sql.find(PG_QUERY__NODE__NODE_FUNC_CALL)) qualify_call(draft, sql, *node->func_call);
  for (const Node* node : sql.find(PG_QUERY__NODE__NODE_TYPE_CAST))
    qualify_type(draft, sql, *node->type_cast->type_name);
  return sql.edited();
}

std::vector<std::string*> expressions_of(TableDef& table) {
  std::vector<std::string*> expressions;
  for (ColumnDef& column : table.columns) {
    if (!column.default_sql.empty()) expressions.push_back(&column.default_sql);
  }
  for (CheckDef& check : table.checks) expressions.push_back(&check.sql);
  for (auto* indexes : {&table.indexes, &table.unbuilt_indexes}) {
    for (IndexDef& index : *indexes) std::ranges::copy(expressions_of(index), std::back_inserter(expressions));
  }
  return expressions;
}

bool calls_routine(Draft& draft, const TableDef& table, std::string_view sql, const RoutineDef& routine) {
  if (!StoredSql::expression(sql).mentions(routine.name)) return false;
  ColumnTable columns;
  Binder binder(draft.context(), columns);
  bind_over_table(binder, table, sql, clause::check);
  return binder.used_objects().contains(routine.id);
}

}  // namespace firn::sql::ddl
