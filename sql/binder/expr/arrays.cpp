#include "sql/binder/expr/arrays.hpp"

#include <algorithm>

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/json_subscripts.hpp"
#include "sql/binder/expr/names.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/expr/subqueries.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"
#include "sql/binder/types/literals.hpp"
#include "sql/catalog/defined_types.hpp"

namespace firn::sql::binding {
namespace {

constexpr Type subscript_type{TypeId::Int4};
constexpr size_t max_dimensions = 6;

bool is_array(const ExprPtr& expr) { return element_of(expr->type.id) != TypeId::Invalid; }

bool has_slice(Nodes subscripts) {
  return std::ranges::any_of(subscripts, [](const Node* node) { return node->a_indices->is_slice != 0; });
}

void check_subscripts(Type type, Nodes subscripts) {
  if (element_of(type.id) == TypeId::Invalid) {
    throw SqlError(SqlState::DatatypeMismatch, "cannot subscript type {} because it does not support subscripting",
                   name_of(type.id));
  }
  if (subscripts.size() > max_dimensions) {
    throw SqlError(SqlState::ProgramLimitExceeded, "number of array dimensions ({}) exceeds the maximum allowed ({})",
                   subscripts.size(), max_dimensions);
  }
}

ExprPtr bind_subscript(Scope& scope, const Node* node) {
  if (ExprPtr index = try_coerce(scope.state, bind_expression(scope, node), subscript_type, Coercion::Assignment)) {
    return index;
  }
  throw SqlError(SqlState::DatatypeMismatch, "array subscript must have type integer").at(start_of(node));
}

// The functions take NULL for an omitted bound, so a bound that is NULL has to be caught before the call.
ExprPtr call_with_bounds(Scope& scope, std::string_view name, std::vector<ExprPtr> arguments, Nodes subscripts,
                         const ExprPtr& on_null) {
  SharedOperands shared(scope.state.columns);

  std::vector<ExprPtr> null_tests;
  auto add_bound = [&](const Node* node) {
    arguments.push_back(node != nullptr ? shared.share(bind_subscript(scope, node)) : make_null(subscript_type));
    if (node != nullptr) null_tests.push_back(make_is_null(arguments.back()));
  };
  for (const Node* node : subscripts) {
    if (node->a_indices->is_slice) {
      add_bound(node->a_indices->lidx);
    } else {
      arguments.push_back(make_integer(TypeId::Int4, 1));
    }
    add_bound(node->a_indices->uidx);
  }
  ExprPtr slice = call_built_in(scope.state, name, std::move(arguments));
  return shared.wrap(
      make_if(make_if(make_or(std::move(null_tests)), on_null, make_bool(false)), make_null(slice->type), slice));
}

ExprPtr call_with_subscripts(Scope& scope, std::string_view name, std::vector<ExprPtr> arguments, Nodes subscripts) {
  for (const Node* node : subscripts) arguments.push_back(bind_subscript(scope, node->a_indices->uidx));
  return call_built_in(scope.state, name, std::move(arguments));
}

// A field's name, or all the subscripts that follow each other.
Nodes first_step(Nodes steps) {
  if (FIRN_NODE_IS(steps[0], A_STAR)) throw not_supported("row expansion via \"*\" in this place");
  const auto end = std::ranges::find_if(steps, [](const Node* node) { return !FIRN_NODE_IS(node, A_INDICES); });
  return steps.first(std::max<size_t>(end - steps.begin(), 1));
}

ExprPtr read_part(Scope& scope, ExprPtr value, Nodes step) {
  if (FIRN_NODE_IS(step[0], STRING)) return select_field(scope.state, value, string_of(step[0]));
  if (value->type.id == TypeId::Jsonb) return read_json_subscripts(scope, std::move(value), step);
  if (value->type.id == TypeId::Name && step.size() == 1 && !has_slice(step)) {
    return call_with_subscripts(scope, "name_subscript", {std::move(value)}, step);
  }
  check_subscripts(value->type, step);
  if (has_slice(step)) return call_with_bounds(scope, "array_slice", {std::move(value)}, step, make_bool(true));
  const Type element = element_type_of(scope.state.context.catalog, value->type);
  value = call_with_subscripts(scope, "array_subscript", {std::move(value)}, step);
  return element.domain == TypeId::Invalid ? value : make_expr(Cast{}, element, {std::move(value)});
}

ExprPtr assign_field(Scope& scope, const ColumnDef& column, ExprPtr row, Nodes steps, ExprPtr value) {
  State& state = scope.state;
  const std::string_view name = string_of(steps[0]);
  if (!is_composite(column.type.id)) {
    throw SqlError(SqlState::DatatypeMismatch,
                   "cannot assign to field \"{}\" of \"{}\" because type {} is not composite", name, column.name,
                   name_of(state, column.type));
  }
  SharedOperands shared(state.columns);
  row = shared.share(std::move(row));
  const ExprPtr old_value = select_field(state, row, name);
  std::vector<ExprPtr> values;
  for (const NamedExpr& field : fields_of(state, row)) {
    values.push_back(field.name != name
                         ? field.expr
                         : assign_element(scope, {field.name, old_value->type}, old_value, steps.subspan(1), value));
  }
  return shared.wrap(make_composite(state, column.type.id, std::move(values)));
}

// For operators such as LIKE: a subquery over the elements.
ExprPtr test_each_element(Scope& scope, std::string_view symbol, ExprPtr operand, ExprPtr array, bool all,
                          size_t first_use) {
  State& state = scope.state;
  SharedOperands shared(state.columns);
  operand = shared.share(std::move(operand));
  array = shared.share(std::move(array));
  FunctionScan elements = make_function_scan(state, resolve_built_in(state, "unnest", {array}), "element");
  ExprPtr test = apply_operator(state, symbol, operand, state.columns.ref(elements.columns[0]));
  if (test->type.id != TypeId::Bool) {
    throw SqlError(SqlState::WrongObjectType, "op ANY/ALL (array) requires operator to yield boolean");
  }
  ExprPtr result = make_quantified(scope, make_operator(std::move(elements)), test, all, first_use);
  return shared.wrap(make_if(make_is_null(array), make_null(boolean_type), result));
}

}  // namespace

ExprPtr bind_array(Scope& scope, const PgQuery__AArrayExpr& array, std::optional<Type> cast) {
  std::vector<ExprPtr> elements;
  for (const Node* node : FIRN_NODES(array, elements)) {
    elements.push_back(FIRN_NODE_IS(node, A_ARRAY_EXPR) ? bind_array(scope, *node->a_array_expr, cast)
                                                        : bind_expression(scope, node));
  }
  if (cast) {
    cast = cast->without_domain();
    Type type{std::ranges::any_of(elements, is_array) ? cast->id : element_of(cast->id), cast->modifier};
    for (ExprPtr& element : elements) element = coerce(scope.state, element, type, Coercion::Explicit);
    return make_expr(MakeArray{}, *cast, std::move(elements));
  }
  if (elements.empty()) {
    throw SqlError(SqlState::IndeterminateDatatype, "cannot determine type of empty array")
        .hint("Cast it to the desired type, as in ARRAY[]::integer[].");
  }
  Type type = unify(scope.state, elements, "ARRAY");
  type = is_array(elements[0]) ? type.without_domain() : array_of(type);
  return make_expr(MakeArray{}, type, std::move(elements));
}

ExprPtr bind_indirection(Scope& scope, const PgQuery__AIndirection& expr) {
  Nodes steps = FIRN_NODES(expr, indirection);
  ExprPtr value;
  if (FIRN_NODE_IS(expr.arg, COLUMN_REF) && !steps.empty() && FIRN_NODE_IS(steps[0], STRING)) {
    value = bind_field_of(scope, *expr.arg->column_ref, string_of(steps[0]));
  }
  if (value) steps = steps.subspan(1);
  if (!value) value = bind_expression(scope, expr.arg);
  Override deeper(scope.state.depth, scope.state.depth);
  while (!steps.empty()) {
    scope.state.depth = scope.state.next_depth();
    const Nodes step = first_step(steps);
    value = read_part(scope, std::move(value), step);
    steps = steps.subspan(step.size());
  }
  return value;
}

ExprPtr assign_element(Scope& scope, const ColumnDef& column, ExprPtr whole, Nodes steps, ExprPtr value) {
  if (steps.empty()) return coerce_to_column(scope.state, std::move(value), column);
  Override deeper(scope.state.depth, scope.state.next_depth());
  const Nodes step = first_step(steps);
  const Nodes rest = steps.subspan(step.size());
  if (!FIRN_NODE_IS(step[0], A_INDICES)) return assign_field(scope, column, std::move(whole), steps, std::move(value));
  if (column.type.id == TypeId::Jsonb && rest.empty()) return assign_json_subscripts(scope, column, whole, step, value);
  check_subscripts(column.type, step);
  const Type type =
      has_slice(step) ? column.type.without_domain() : element_type_of(scope.state.context.catalog, column.type);
  SharedOperands shared(scope.state.columns);
  if (!rest.empty()) whole = shared.share(std::move(whole));
  value =
      assign_element(scope, {column.name, type}, rest.empty() ? nullptr : read_part(scope, whole, step), rest, value);
  if (!has_slice(step)) return shared.wrap(call_with_subscripts(scope, "array_assign", {whole, value}, step));
  return call_with_bounds(
      scope, "array_assign_slice", {std::move(whole), std::move(value)}, step,
      make_failure(scope.state, SqlState::NullValueNotAllowed, "array subscript in assignment must not be null"));
}

ExprPtr bind_array_comparison(Scope& scope, const PgQuery__AExpr& expr, std::string_view symbol) {
  State& state = scope.state;
  bool all = expr.kind == PG_QUERY__A__EXPR__KIND__AEXPR_OP_ALL;
  ExprPtr operand = bind_expression(scope, expr.lexpr);
  size_t first_use = scope.uses.size();
  ExprPtr array = bind_expression(scope, expr.rexpr);
  if (is_untyped(array)) {
    array = coerce(state, array, {array_of(is_untyped(operand) ? TypeId::Text : operand->type.id)});
  }
  if (!is_array(array)) throw SqlError(SqlState::WrongObjectType, "op ANY/ALL (array) requires array on right side");
  std::optional<Comparison> comparison = comparison_of(symbol);
  if (!comparison) return test_each_element(scope, symbol, operand, array, all, first_use);
  auto [operand_type, element_type] = comparison_types(*comparison, operand->type.id, element_of(array->type.id));
  return make_expr(CompareArray{*comparison, all}, boolean_type,
                   {coerce(state, operand, {operand_type}), coerce(state, array, {array_of(element_type)})});
}

}  // namespace firn::sql::binding
