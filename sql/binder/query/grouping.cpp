#include "sql/binder/query/grouping.hpp"

#include <algorithm>
#include <ranges>

#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/expr/window_calls.hpp"
#include "sql/binder/query/grouping_sets.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/table_functions.hpp"

namespace firn::sql::binding {
namespace {

// Rewrites expressions over the input into expressions over the groups.
class GroupView {
 public:
  GroupView(Scope& scope, const GroupBy& group_by, std::span<const GroupKey> keys, std::vector<ColumnId> expanded)
      : scope_(scope), group_by_(group_by), keys_(keys), expanded_(std::move(expanded)) {}

  ExprPtr operator()(const ExprPtr& root) {
    return rewrite(root, [this](const ExprPtr& expr) -> ExprPtr {
      if (expr->as<Constant>()) return expr;
      if (const GroupKey* key = find_key(expr)) return scope_.state.columns.ref(key->column);
      if (const auto* column = expr->as<ColumnRef>()) check_column(column->id);
      if (const auto* subquery = expr->as<Subquery>()) check_subquery(*subquery);
      return nullptr;
    });
  }

  const GroupKey* find_key(const ExprPtr& expr) const {
    auto key = std::ranges::find_if(keys_, [&](const GroupKey& one) { return equivalent(one.expr, expr); });
    return key == keys_.end() ? nullptr : &*key;
  }

  const std::vector<ColumnId>& carried() const { return carried_; }

 private:
  bool is_key_of_every_set(ColumnId column) const {
    const GroupKey* key = find_key(scope_.state.columns.ref(column));
    return key != nullptr && std::ranges::all_of(group_by_.sets, [&](const GroupBy::Set& set) {
             return set.contains(key - keys_.data());
           });
  }

  bool follows_from_primary_key(ColumnId column) const {
    for (const Range& range : scope_.ranges) {
      if (!range.table || std::ranges::count(range.fields, column, &Field::column) == 0) continue;
      auto key = std::ranges::find(range.table->indexes, IndexDef::Role::PrimaryKey, &IndexDef::role);
      return key != range.table->indexes.end() && key->unique &&
             std::ranges::all_of(key->columns, [&](ColumnPosition position) {
               return is_key_of_every_set(range.fields[position].column);
             });
    }
    return false;
  }

  bool try_carry(ColumnId column) {
    if (std::ranges::count(carried_, column) > 0) return true;
    if (!follows_from_primary_key(column)) return false;
    carried_.push_back(column);
    return true;
  }

  void check_column(ColumnId column) {
    if ((!scope_.is_input(column) && std::ranges::count(expanded_, column) == 0) || try_carry(column)) return;
    auto use = std::ranges::find(scope_.uses, column, &ColumnUse::column);
    throw SqlError(SqlState::GroupingError,
                   "column \"{}\" must appear in the GROUP BY clause or be used in an aggregate function",
                   scope_.describe(column))
        .at(use == scope_.uses.end() ? -1 : use->location);
  }

  void check_subquery(const Subquery& subquery) {
    for (auto [column, location] : scope_.subquery_uses[subquery.plan.get()]) {
      if (find_key(scope_.state.columns.ref(column)) != nullptr || try_carry(column)) continue;
      throw SqlError(SqlState::GroupingError, "subquery uses ungrouped column \"{}\" from outer query",
                     scope_.describe(column))
          .at(location);
    }
  }

  Scope& scope_;
  const GroupBy& group_by_;
  std::span<const GroupKey> keys_;
  std::vector<ColumnId> expanded_;
  std::vector<ColumnId> carried_;
};

// Set-returning calls in the keys run before the grouping. Returns their columns.
std::vector<ColumnId> expand_keys(Scope& scope, OperatorPtr& plan, std::span<const GroupKey> keys) {
  std::vector<ExprPtr> readers;
  for (const GroupKey& key : keys) readers.push_back(key.expr);
  std::vector<FunctionScan> early;
  std::vector<ColumnId> columns;
  for (size_t i = scope.set_calls.size(); i-- > 0;) {
    const FunctionScan& call = scope.set_calls[i];
    if (std::ranges::none_of(readers, [&](const ExprPtr& expr) { return reads_result(expr, call); })) continue;
    columns.insert(columns.end(), call.columns.begin(), call.columns.end());
    early.push_back(std::move(scope.set_calls[i]));
    scope.set_calls.erase(scope.set_calls.begin() + static_cast<ptrdiff_t>(i));
    for (const ExprPtr& argument : early.back().arguments) {
      check_group_key(scope, {.expr = argument});
      readers.push_back(argument);
    }
  }
  apply_set_calls(scope.state, plan, std::move(early), nullptr);
  return columns;
}

// For each call of GROUPING(), which keys its arguments are.
std::vector<std::vector<size_t>> match_groupings(const Scope& scope, const GroupView& view, const GroupKey* first_key) {
  std::vector<std::vector<size_t>> calls;
  for (const GroupingCall& call : scope.groupings) {
    calls.emplace_back();
    for (const ExprPtr& argument : call.arguments) {
      const GroupKey* key = view.find_key(argument);
      if (key == nullptr) {
        throw SqlError(SqlState::GroupingError,
                       "arguments to GROUPING must be grouping expressions of the associated query level")
            .at(call.location);
      }
      calls.back().push_back(key - first_key);
    }
  }
  return calls;
}

void rewrite_later_clauses(Scope& scope, GroupView& view, SelectList& list) {
  for (Target& target : list.targets) target.expr = view(target.expr);
  for (const ExprPtr& argument : scope.direct_arguments) {
    // It is computed from the input rows, where no key has been set to NULL.
    if (view(argument) != argument && scope.has_grouping_sets)
      throw not_supported("a key of grouping sets as an argument before WITHIN GROUP");
  }
  for (WindowCall& call : scope.windows) for_each_expr(call, [&](ExprPtr& expr) { expr = view(expr); });
  for (FunctionScan& call : scope.set_calls) {
    for (ExprPtr& argument : call.arguments) argument = view(argument);
  }
}

}  // namespace

void apply_grouping(Scope& scope, OperatorPtr& plan, const GroupBy& group_by, SelectList& list, ExprPtr having) {
  ColumnTable& columns = scope.state.columns;
  if (scope.recursive_reads > 0 && !scope.aggregates.empty()) {
    throw SqlError(SqlState::InvalidRecursion,
                   "aggregate functions are not allowed in a recursive query's recursive term");
  }
  std::vector<GroupKey> keys;
  for (size_t target : group_by.keys) keys.push_back({pin_literals(list.targets[target].expr)});
  std::vector<ColumnId> expanded = expand_keys(scope, plan, keys);
  Aggregate aggregate;
  for (size_t i = 0; i < keys.size(); ++i) {
    Target& target = list.targets[group_by.keys[i]];
    keys[i].input = column_for(scope, plan, keys[i].expr, target.name);
    keys[i].column = scope.has_grouping_sets ? columns.add(target.expr->type, target.name) : keys[i].input;
    aggregate.keys.push_back(keys[i].column);
    if (scope.has_grouping_sets || target.expr->as<Constant>()) target.expr = columns.ref(keys[i].column);
  }

  GroupView view(scope, group_by, keys, std::move(expanded));
  rewrite_later_clauses(scope, view, list);
  having = view(having);
  std::vector<std::vector<size_t>> groupings = match_groupings(scope, view, keys.data());
  aggregate.carried = view.carried();
  aggregate.terms = scope.aggregates;
  if (scope.has_grouping_sets) {
    aggregate_by_sets(scope, plan, std::move(aggregate), keys, group_by.sets, groupings);
  } else {
    plan = make_operator(std::move(aggregate), std::move(plan));
    for (const GroupingCall& call : scope.groupings) define(plan, call.column, make_integer(TypeId::Int4, 0));
  }
  add_filter(plan, std::move(having));
}

}  // namespace firn::sql::binding
