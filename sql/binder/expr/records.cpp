#include "sql/binder/expr/records.hpp"

#include <algorithm>

#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/literals.hpp"

namespace firn::sql::binding {
namespace {

constexpr std::string_view record_maker = "make_record";

bool has_literal_names(const Expr& call) {
  for (size_t i = 0; i < call.arguments.size(); i += 2) {
    const auto* name = call.arguments[i]->as<Constant>();
    if (name == nullptr || name->value.is_null || name->literal_offset >= 0 || call.arguments[i]->type != text_type)
      return false;
  }
  return call.arguments.size() % 2 == 0;
}

}  // namespace

ExprPtr make_record(State& state, std::span<const NamedExpr> fields) {
  std::vector<ExprPtr> arguments;
  for (const auto& [name, value] : fields) arguments.insert(arguments.end(), {make_text(name), value});
  return call_built_in(state, record_maker, std::move(arguments));
}

ExprPtr make_record(State& state, std::span<const ExprPtr> values) {
  std::vector<NamedExpr> fields;
  for (const ExprPtr& value : values) fields.push_back({fmt::format("f{}", fields.size() + 1), value});
  return make_record(state, fields);
}

ExprPtr make_record(State& state, std::span<const ColumnId> columns) {
  std::vector<NamedExpr> fields;
  for (ColumnId column : columns) fields.push_back({state.columns.name(column), state.columns.ref(column)});
  return make_record(state, fields);
}

std::vector<NamedExpr> fields_of(const ExprPtr& row) {
  if (row->type.id != TypeId::Record)
    throw SqlError(SqlState::WrongObjectType, "type {} is not composite", name_of(row->type.id));
  if (const auto* subquery = row->as<Subquery>()) {
    std::vector<NamedExpr> fields = fields_of(subquery->result);
    for (auto& [name, value] : fields) value = make_expr(Subquery{subquery->kind, subquery->plan, value}, value->type);
    return fields;
  }
  const auto* call = row->as<FunctionCall>();
  if (call == nullptr || call->function->name != record_maker || !has_literal_names(*row)) {
    throw not_supported("selecting a field of a row that was computed elsewhere");
  }
  std::vector<NamedExpr> fields;
  for (size_t i = 0; i < row->arguments.size(); i += 2) {
    fields.push_back(
        {std::string(Text::view_of(row->arguments[i]->as<Constant>()->value.datum)), row->arguments[i + 1]});
  }
  return fields;
}

ExprPtr select_field(const ExprPtr& row, std::string_view name) {
  std::vector<NamedExpr> fields = fields_of(row);
  auto field = std::ranges::find(fields, name, &NamedExpr::name);
  if (field != fields.end()) return field->expr;
  throw SqlError(SqlState::UndefinedColumn, "could not identify column \"{}\" in record data type", name);
}

ExprPtr test_null(State& state, ExprPtr value, bool is_null) {
  if (value->type.id != TypeId::Record) return is_null ? make_is_null(value) : make_not(make_is_null(value));
  ExprPtr of_fields = call_built_in(state, "record_null_test", {std::move(value), make_bool(is_null)});
  return make_expr(Coalesce{}, boolean_type, {std::move(of_fields), make_bool(is_null)});
}

ColumnId row_marker(Scope& owner, const Range& range) {
  auto known = std::ranges::find(owner.row_markers, range.nullable_input, &RowMarker::input);
  if (known != owner.row_markers.end()) return known->column;
  ColumnId column = define(owner.state, *range.nullable_input, make_bool(true), range.name + ".*");
  owner.state.hoisted_columns.insert(column);
  owner.row_markers.push_back({range.nullable_input, column});
  return column;
}

}  // namespace firn::sql::binding
