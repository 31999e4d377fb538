#include "sql/binder/expr/expression.hpp"

#include <algorithm>

#include "sql/binder/expr/aggregates.hpp"
#include "sql/binder/expr/arrays.hpp"
#include "sql/binder/expr/calls.hpp"
#include "sql/binder/expr/conditionals.hpp"
#include "sql/binder/expr/names.hpp"
#include "sql/binder/expr/operators.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/expr/subqueries.hpp"
#include "sql/binder/trace.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/collations.hpp"
#include "sql/binder/types/literals.hpp"
#include "sql/binder/types/type_names.hpp"

namespace firn::sql::binding {
namespace {

ExprPtr bind_cast(Scope& scope, const PgQuery__TypeCast& cast) {
  Type type = resolve_type(scope.state, *cast.type_name);
  if (category_of(type.id) == 'P' && type.id != TypeId::Void && type.id != TypeId::Record)
    throw not_supported("a cast to " + name_of(type.id));
  bool builds_array = FIRN_NODE_IS(cast.arg, A_ARRAY_EXPR) && element_of(type.id) != TypeId::Invalid;
  ExprPtr value = builds_array ? bind_array(scope, *cast.arg->a_array_expr, type) : bind_expression(scope, cast.arg);
  return coerce(scope.state, std::move(value), type, Coercion::Explicit);
}

ExprPtr bind_collate(Scope& scope, const PgQuery__CollateClause& collate) {
  ExprPtr value = bind_expression(scope, collate.arg);
  check_collation(value->type.id, FIRN_NODES(collate, collname));
  return value;
}

ExprPtr dispatch(Scope& scope, const Node& node) {
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_A_CONST:
      return bind_literal(scope.state, *node.a_const);
    case PG_QUERY__NODE__NODE_COLUMN_REF:
      return bind_name(scope, *node.column_ref);
    case PG_QUERY__NODE__NODE_PARAM_REF:
      return bind_parameter(scope.state, node.param_ref->number);
    case PG_QUERY__NODE__NODE_TYPE_CAST:
      return bind_cast(scope, *node.type_cast);
    case PG_QUERY__NODE__NODE_COLLATE_CLAUSE:
      return bind_collate(scope, *node.collate_clause);
    case PG_QUERY__NODE__NODE_A_EXPR:
      return bind_operator(scope, *node.a_expr);
    case PG_QUERY__NODE__NODE_BOOL_EXPR:
      return bind_connective(scope, *node.bool_expr);
    case PG_QUERY__NODE__NODE_NULL_TEST:
      return bind_null_test(scope, *node.null_test);
    case PG_QUERY__NODE__NODE_BOOLEAN_TEST:
      return bind_boolean_test(scope, *node.boolean_test);
    case PG_QUERY__NODE__NODE_CASE_EXPR:
      return bind_case(scope, *node.case_expr);
    case PG_QUERY__NODE__NODE_COALESCE_EXPR:
      return bind_coalesce(scope, *node.coalesce_expr);
    case PG_QUERY__NODE__NODE_MIN_MAX_EXPR:
      return bind_extremum(scope, *node.min_max_expr);
    case PG_QUERY__NODE__NODE_FUNC_CALL:
      return bind_function_call(scope, *node.func_call);
    case PG_QUERY__NODE__NODE_SQLVALUE_FUNCTION:
      return bind_value_function(scope.state, *node.sqlvalue_function);
    case PG_QUERY__NODE__NODE_GROUPING_FUNC:
      return bind_grouping_call(scope, *node.grouping_func);
    case PG_QUERY__NODE__NODE_SUB_LINK:
      return bind_subquery(scope, *node.sub_link);
    case PG_QUERY__NODE__NODE_A_ARRAY_EXPR:
      return bind_array(scope, *node.a_array_expr, std::nullopt);
    case PG_QUERY__NODE__NODE_A_INDIRECTION:
      return bind_indirection(scope, *node.a_indirection);
    case PG_QUERY__NODE__NODE_SET_TO_DEFAULT:
      throw SqlError(SqlState::SyntaxError, "DEFAULT is not allowed in this context");
    case PG_QUERY__NODE__NODE_ROW_EXPR:
      return make_record(scope.state, bind_expanding(scope, FIRN_NODES(*node.row_expr, args)));
    default:
      throw not_supported(fmt::format("an expression of kind {}", kind_name(node)));
  }
}

}  // namespace

ExprPtr bind_expression(Scope& scope, const Node* node) {
  Override deeper(scope.state.depth, scope.state.next_depth());
  try {
    ExprPtr expr = dispatch(scope, *node);
    if (scope.state.trace != nullptr) scope.state.trace->expressions.emplace(node, expr);
    return expr;
  } catch (SqlError& error) {
    if (error.diagnostic().offset < 0) error.diagnostic().offset = location_of(node);
    throw;
  }
}

std::vector<ExprPtr> bind_expressions(Scope& scope, Nodes nodes) {
  std::vector<ExprPtr> exprs;
  exprs.reserve(nodes.size());
  for (const Node* node : nodes) exprs.push_back(bind_expression(scope, node));
  return exprs;
}

ExprPtr bind_expression(Scope& scope, const Clause& clause, const Node* node) {
  Override within(scope.clause, &clause);
  return bind_expression(scope, node);
}

ExprPtr bind_condition(Scope& scope, const Clause& clause, const Node* node) {
  if (is_absent(node)) return nullptr;
  return coerce_argument(scope.state, bind_expression(scope, clause, node), boolean_type, clause.name, start_of(node));
}

ExprPtr bind_stored_expression(Scope& scope, const Clause& clause, std::string_view sql) {
  State& state = scope.state;
  TextOrigin origin{.search_path = state.origin.search_path, .is_view = state.origin.is_view};
  return bind_stored_select(state, fmt::format("SELECT ({}\n)", sql), origin, [&](const PgQuery__SelectStmt& select) {
    if (select.n_target_list != 1) throw SqlError(SqlState::SyntaxError, "stored text is not a single expression");
    return bind_expression(scope, clause, select.target_list[0]->res_target->val);
  });
}

}  // namespace firn::sql::binding
