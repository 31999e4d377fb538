#include "sql/binder/query/grouping_sets.hpp"

#include <algorithm>

#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/literals.hpp"

namespace firn::sql::binding {
namespace {

using Set = GroupBy::Set;

// The table with one row for each set.
class SetTable {
 public:
  SetTable(ColumnTable& columns, std::span<const Set> sets) : columns_(columns), sets_(sets) {
    values_.rows.resize(sets.size());
  }

  void fill(ColumnId column, const std::function<int64_t(const Set&)>& value) {
    values_.columns.push_back(column);
    for (size_t i = 0; i < sets_.size(); ++i) {
      values_.rows[i].push_back(make_integer(columns_.type(column).id, value(sets_[i])));
    }
  }
  ExprPtr add_flag(std::string name, const std::function<int64_t(const Set&)>& value) {
    fill(columns_.add(boolean_type, std::move(name)), value);
    return columns_.ref(values_.columns.back());
  }
  OperatorPtr finish() { return make_operator(std::move(values_)); }

 private:
  ColumnTable& columns_;
  std::span<const Set> sets_;
  Values values_;
};

int64_t grouping_bits(const Set& set, std::span<const size_t> arguments) {
  int64_t bits = 0;
  for (size_t key : arguments) bits = bits << 1 | (set.contains(key) ? 0 : 1);
  return bits;
}

// An empty set has a group even if there is no input. A full join then yields the sets alone, in rows that no aggregate
// may count.
void join_keeping_empty_sets(State& state, OperatorPtr& plan, SetTable& table, Aggregate& aggregate) {
  ExprPtr is_empty = table.add_flag("is_empty", [](const Set& set) { return set.empty(); });
  ExprPtr marker = state.columns.ref(define(state, plan, make_bool(true), "is_input"));
  ExprPtr is_input = make_not(make_is_null(marker));
  plan = make_join(Join::Kind::Full, std::move(plan), table.finish());
  add_filter(plan, make_or({is_input, is_empty}));
  for (AggregateTerm& term : aggregate.terms) {
    term.filter = term.filter ? make_if(is_input, term.filter, make_bool(false)) : is_input;
  }
}

void check_keys(Scope& scope, std::span<const GroupKey> keys) {
  for (const GroupKey& key : keys) {
    auto is_correlated = [&](const Expr& expr) {
      return expr.as<Subquery>() && !scope.subquery_uses[expr.as<Subquery>()->plan.get()].empty();
    };
    if (!scope.stand_ins.empty() && contains(key.expr, is_correlated)) {
      throw not_supported("a correlated subquery as a key of grouping sets");
    }
  }
}

}  // namespace

void aggregate_by_sets(Scope& scope, OperatorPtr& plan, Aggregate aggregate, std::span<const GroupKey> keys,
                       std::span<const Set> sets, std::span<const std::vector<size_t>> groupings) {
  ColumnTable& columns = scope.state.columns;
  check_keys(scope, keys);
  SetTable table(columns, sets);
  aggregate.keys.push_back(columns.add({TypeId::Int4}, "grouping_set"));
  table.fill(aggregate.keys.back(), [&](const Set& set) { return &set - sets.data(); });
  for (size_t i = 0; i < groupings.size(); ++i) {
    aggregate.carried.push_back(scope.groupings[i].column);
    table.fill(aggregate.carried.back(), [&](const Set& set) { return grouping_bits(set, groupings[i]); });
  }
  Map masked;
  for (size_t i = 0; i < keys.size(); ++i) {
    ExprPtr in_set = table.add_flag("in_set", [&](const Set& set) { return set.contains(i); });
    ExprPtr value = columns.ref(keys[i].input);
    masked.definitions.push_back({keys[i].column, make_if(in_set, value, make_null(value->type))});
  }
  if (std::ranges::any_of(sets, [](const Set& set) { return set.empty(); })) {
    join_keeping_empty_sets(scope.state, plan, table, aggregate);
  } else {
    plan = make_join(Join::Kind::Inner, std::move(plan), table.finish());
  }
  plan = make_operator(aggregate, make_operator(std::move(masked), std::move(plan)));
  for (auto [column, stand_in] : scope.stand_ins) {
    auto key = std::ranges::find(keys, column, &GroupKey::input);
    if (key != keys.end()) define(plan, stand_in, columns.ref(key->column));
    if (std::ranges::count(aggregate.carried, column) > 0) define(plan, stand_in, columns.ref(column));
  }
}

}  // namespace firn::sql::binding
