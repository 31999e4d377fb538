#include "sql/binder/query/plans.hpp"

#include <algorithm>

#include "sql/binder/expr/records.hpp"
#include "sql/binder/types/coercion.hpp"

namespace firn::sql::binding {

OperatorPtr single_row() { return make_operator(Values{.rows = std::vector<std::vector<ExprPtr>>(1)}); }

void add_filter(OperatorPtr& plan, ExprPtr condition) {
  if (condition) plan = make_operator(Filter{std::move(condition)}, std::move(plan));
}

OperatorPtr make_join(Join::Kind kind, OperatorPtr left, OperatorPtr right, ExprPtr condition) {
  Join::Method method = kind == Join::Kind::Full ? Join::Method::HashRight : Join::Method::NestedLoop;
  return make_operator(Join{.kind = kind, .condition = std::move(condition), .method = method}, std::move(left),
                       std::move(right));
}

FunctionScan make_function_scan(State& state, const Callee& callee, std::string_view name) {
  FunctionScan scan{.source = callee.function, .arguments = callee.arguments};
  if (callee.routine) scan.source = callee.routine;
  for (size_t i = 0; i < callee.results.size(); ++i) {
    std::string_view own = name;
    if (callee.routine && callee.routine->outputs[i].name != callee.routine->name)
      own = callee.routine->outputs[i].name;
    if (callee.function != nullptr && !callee.function->outputs.empty()) own = callee.function->outputs[i].name;
    scan.columns.push_back(state.columns.add(callee.results[i], std::string(own)));
  }
  return scan;
}

void define(OperatorPtr& plan, ColumnId column, ExprPtr expr) {
  if (plan->as<Map>() == nullptr) plan = make_operator(Map{}, std::move(plan));
  plan->as<Map>()->definitions.push_back({column, std::move(expr)});
}

ColumnId define(State& state, OperatorPtr& plan, ExprPtr expr, std::string_view name) {
  ColumnId column = state.columns.add(expr->type, std::string(name));
  note_record_shape(state, column, *expr);
  define(plan, column, std::move(expr));
  return column;
}

ColumnId column_for(Scope& scope, OperatorPtr& plan, const ExprPtr& expr, std::string_view name) {
  const auto* column = expr->as<ColumnRef>();
  return column != nullptr && scope.defines(column->id) ? column->id : define(scope.state, plan, expr, name);
}

std::vector<Field> settle_fields(State& state, Relation& relation) {
  std::vector<Field> fields;
  for (const Target& target : relation.targets) {
    const auto* column = target.expr->as<ColumnRef>();
    if (column != nullptr && std::ranges::count(fields, column->id, &Field::column) == 0) {
      fields.push_back({target.name, column->id});
    } else {
      fields.push_back({target.name, define(state, relation.plan, settle(state, target.expr), target.name)});
    }
  }
  return fields;
}

std::vector<ColumnId> columns_of(std::span<const Field> fields) {
  std::vector<ColumnId> columns;
  columns.reserve(fields.size());
  for (const Field& field : fields) columns.push_back(field.column);
  return columns;
}

std::vector<Field> copy_fields(State& state, std::span<const Field> fields) {
  std::vector<Field> copies;
  for (const Field& field : fields) {
    copies.push_back({field.name, state.columns.add(state.columns.type(field.column), field.name)});
    note_record_shape(state, copies.back().column, *state.columns.ref(field.column));
  }
  return copies;
}

std::vector<Field> make_fields(State& state, std::span<const ColumnDef> columns) {
  std::vector<Field> fields;
  fields.reserve(columns.size());
  for (const ColumnDef& column : columns) fields.push_back({column.name, state.columns.add(column.type, column.name)});
  return fields;
}

void rename_fields(std::vector<Field>& fields, Nodes names, std::string_view owner) {
  if (names.size() > fields.size()) {
    throw SqlError(SqlState::InvalidColumnReference, "\"{}\" has {} columns available but {} columns specified", owner,
                   fields.size(), names.size());
  }
  for (size_t i = 0; i < names.size(); ++i) fields[i].name = string_of(names[i]);
}

}  // namespace firn::sql::binding
