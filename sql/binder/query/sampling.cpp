#include "sql/binder/query/sampling.hpp"

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"

namespace firn::sql::binding {
namespace {

ExprPtr bind_sampling_argument(Scope& scope, const Node* node, std::string_view clause_name) {
  Override not_lateral(scope.first_visible, scope.ranges.size());
  ExprPtr value = bind_expression(scope, clause::from_function, node);
  return coerce_argument(scope.state, std::move(value), {TypeId::Float8}, clause_name, start_of(node));
}

}  // namespace

OperatorPtr bind_table_sample(Scope& scope, const PgQuery__RangeTableSample& node) {
  State& state = scope.state;
  const std::string_view method = string_of(FIRN_NODES(node, method).back());
  if (method != "bernoulli" && method != "system") {
    throw SqlError(SqlState::UndefinedObject, "tablesample method {} does not exist", method).at(node.location);
  }
  if (node.n_args != 1) {
    throw SqlError(SqlState::InvalidTablesampleArgument, "tablesample method {} requires 1 argument", method)
        .at(node.location);
  }
  const ExprPtr share =
      call_built_in(state, "sample share", {bind_sampling_argument(scope, node.args[0], "TABLESAMPLE")});
  const ExprPtr seed =
      call_built_in(state, "sample seed",
                    {node.repeatable != nullptr ? bind_sampling_argument(scope, node.repeatable, "REPEATABLE")
                                                : call_built_in(state, "random", {})});
  ++state.side_effects;
  OperatorPtr rows = bind_from_item(scope, *node.relation);
  if (rows->as<Scan>() == nullptr || !scope.ranges.back().table) {
    throw SqlError(SqlState::FeatureNotSupported, "TABLESAMPLE can only be applied to tables and materialized views")
        .at(node.location);
  }
  const std::vector<ColumnId> arguments{state.columns.add(share->type, "share"), state.columns.add(seed->type, "seed")};
  const ExprPtr row_id = make_expr(Cast{}, bigint_type, {state.columns.ref(require_row_id(state, *rows->as<Scan>()))});
  const ExprPtr draw = call_built_in(state, "sample draw", {row_id, state.columns.ref(arguments[1])});
  return make_join(Join::Kind::Inner, make_operator(Values{arguments, {{share, seed}}}), std::move(rows),
                   compare(state, {Comparison::Less}, draw, state.columns.ref(arguments[0])));
}

}  // namespace firn::sql::binding
