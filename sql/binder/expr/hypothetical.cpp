#include "sql/binder/expr/hypothetical.hpp"

#include "sql/binder/expr/records.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"

namespace firn::sql::binding {
namespace {

// Whether an input row sorts before the added one; `on_tie` if all keys are equal.
ExprPtr precedes(State& state, std::span<const ExprPtr> values, std::span<const OrderTerm> order, bool on_tie) {
  std::vector<ExprPtr> branches;
  for (size_t i = 0; i < order.size(); ++i) {
    const auto& [key, descending, nulls_first] = order[i];
    ExprPtr by_value = compare(state, {descending ? Comparison::Greater : Comparison::Less}, key, values[i]);
    branches.push_back(compare(state, {Comparison::NotEqual, true}, key, values[i]));
    branches.push_back(make_expr(Coalesce{}, boolean_type, {by_value, make_is_null(nulls_first ? key : values[i])}));
  }
  branches.push_back(make_bool(on_tie));
  return make_expr(Case{}, boolean_type, std::move(branches));
}

void match_values_to_keys(State& state, const Function& function, std::span<ExprPtr> values,
                          std::span<OrderTerm> order) {
  if (values.size() != order.size()) {
    throw SqlError(SqlState::UndefinedFunction, "{} needs as many arguments as it has ordering columns", function.name);
  }
  for (size_t i = 0; i < order.size(); ++i) {
    ExprPtr pair[] = {order[i].expr, values[i]};
    if (is_unrepeatable(pair[0]) || is_unrepeatable(pair[1]))
      throw not_supported("a subquery or volatile value in WITHIN GROUP");
    unify(state, pair, "WITHIN GROUP");
    order[i].expr = pair[0];
    values[i] = pair[1];
  }
}

}  // namespace

const Function* find_ranking_function(std::string_view name) {
  for (const Function* function : find_functions(name)) {
    if (function->intrinsic >= Intrinsic::Rank && function->intrinsic <= Intrinsic::CumeDist) return function;
  }
  return nullptr;
}

ExprPtr rank_hypothetically(State& state, const Function& function, std::vector<ExprPtr> values,
                            std::vector<OrderTerm> order, const ExprPtr& filter,
                            const std::function<ExprPtr(AggregateTerm)>& add_count) {
  match_values_to_keys(state, function, values, order);
  ExprPtr condition = precedes(state, values, order, function.intrinsic == Intrinsic::CumeDist);
  AggregateTerm before{.filter = filter ? make_and({filter, condition}) : condition,
                       .distinct = function.intrinsic == Intrinsic::DenseRank};
  if (before.distinct) {
    std::vector<ExprPtr> keys;
    for (const OrderTerm& key : order) keys.push_back(key.expr);
    before.arguments = {make_record(state, keys)};
  }
  before.function = resolve_built_in(state, "count", before.arguments).function;
  ExprPtr one = make_integer(TypeId::Int8, 1);
  auto plus_one = [&](ExprPtr count) { return call_built_in(state, "+", {std::move(count), one}); };
  if (function.result == TypeId::Int8) return plus_one(add_count(before));

  if (is_unrepeatable(filter)) throw not_supported("a subquery or volatile FILTER with WITHIN GROUP");
  ExprPtr part = add_count(before);
  ExprPtr total = add_count({.function = before.function, .filter = filter});
  bool counts_itself = function.intrinsic == Intrinsic::CumeDist;
  total = counts_itself ? plus_one(total) : make_expr(Extremum{.greatest = true}, bigint_type, {total, one});
  return call_built_in(state, "/", {coerce(state, counts_itself ? plus_one(part) : part, {TypeId::Float8}), total});
}

}  // namespace firn::sql::binding
