#include "sql/binder/query/joins.hpp"

#include <algorithm>

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/privileges.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"

namespace firn::sql::binding {
namespace {

// One input of a join: its plan, and where its ranges lie in the scope.
struct Side {
  OperatorPtr plan;
  size_t first;
  size_t end;
  bool nullable;

  std::span<Range> ranges(Scope& scope) const { return std::span(scope.ranges).subspan(first, end - first); }
};

Side bind_side(Scope& scope, const Node& node, bool nullable) {
  Side side{.first = scope.ranges.size(), .nullable = nullable};
  uint32_t recursive_reads = scope.recursive_reads;
  side.plan = bind_from_item(scope, node);
  side.end = scope.ranges.size();
  if (!nullable) return side;
  if (scope.recursive_reads != recursive_reads) {
    throw SqlError(SqlState::InvalidRecursion, "recursive reference to a query must not appear within an outer join");
  }
  for (Range& range : side.ranges(scope)) {
    if (!range.lockable.scans.empty()) range.lockable.obstacle = "the nullable side of an outer join";
  }
  return side;
}

std::vector<Field> shown_fields(Scope& scope, const Side& side) {
  std::vector<Field> fields;
  for (const Range& range : side.ranges(scope)) {
    if (range.shows_fields) fields.insert(fields.end(), range.fields.begin(), range.fields.end());
  }
  return fields;
}

std::vector<std::string> merged_names(const PgQuery__JoinExpr& node, std::span<const Field> left,
                                      std::span<const Field> right) {
  std::vector<std::string> names;
  for (const Field& field : node.is_natural ? left : left.first(0)) {
    if (std::ranges::count(right, field.name, &Field::name) > 0) names.push_back(field.name);
  }
  for (std::string_view name : names_of(FIRN_NODES(node, using_clause))) {
    if (std::ranges::count(names, name) > 0) {
      throw SqlError(SqlState::DuplicateColumn, "column name \"{}\" appears more than once in USING clause", name);
    }
    names.emplace_back(name);
  }
  return names;
}

// Removes the field from the list.
ExprPtr take_field(State& state, std::vector<Field>& fields, const std::string& name, std::string_view side) {
  auto count = std::ranges::count(fields, name, &Field::name);
  if (count == 0) {
    throw SqlError(SqlState::UndefinedColumn, "column \"{}\" specified in USING clause does not exist in {} table",
                   name, side);
  }
  if (count > 1) {
    throw SqlError(SqlState::AmbiguousColumn, "common column name \"{}\" appears more than once in {} table", name,
                   side);
  }
  auto field = std::ranges::find(fields, name, &Field::name);
  check_field(state, *field);
  ExprPtr column = state.columns.ref(field->column);
  fields.erase(field);
  return column;
}

OperatorPtr join_sides(Scope& scope, Side& left, Side& right, ExprPtr condition) {
  if (left.nullable && !right.nullable) return join_sides(scope, right, left, std::move(condition));
  Join::Kind kind = left.nullable ? Join::Kind::Full : right.nullable ? Join::Kind::Left : Join::Kind::Inner;
  OperatorPtr join = make_join(kind, std::move(left.plan), std::move(right.plan), std::move(condition));
  for (const Side* side : {&left, &right}) {
    for (Range& range : side->ranges(scope)) {
      if (side->nullable && range.nullable_input == nullptr)
        range.nullable_input = &join->inputs[side == &left ? 0 : 1];
    }
  }
  return join;
}

// The columns of USING come first and only once.
struct Merge {
  std::vector<NamedExpr> merged;
  std::vector<Field> others;
  std::vector<ExprPtr> equalities;
};

Merge merge_columns(Scope& scope, const PgQuery__JoinExpr& node, const Side& left, const Side& right) {
  State& state = scope.state;
  Merge merge{.others = shown_fields(scope, left)};
  std::vector<Field> right_fields = shown_fields(scope, right);
  for (const std::string& name : merged_names(node, merge.others, right_fields)) {
    std::vector<ExprPtr> pair{take_field(state, merge.others, name, "left"),
                              take_field(state, right_fields, name, "right")};
    merge.equalities.push_back(compare(state, {Comparison::Equal}, pair[0], pair[1]));
    Type type = unify(state, pair, "JOIN/USING");
    bool both = left.nullable && right.nullable;
    merge.merged.push_back({name, both ? make_expr(Coalesce{}, type, pair) : pair[left.nullable ? 1 : 0]});
  }
  merge.others.insert(merge.others.end(), right_fields.begin(), right_fields.end());
  return merge;
}

// Adds the range through which the join's columns are seen from now on.
void add_join_range(Scope& scope, const PgQuery__JoinExpr& node, size_t first, const Merge& merge, OperatorPtr& plan) {
  Range range{.shows_name = node.alias != nullptr};
  for (const auto& [name, expr] : merge.merged) range.fields.push_back({name, column_for(scope, plan, expr, name)});
  for (Range& input : std::span(scope.ranges).subspan(first)) input.shows_fields = false;
  if (node.join_using_alias != nullptr) {
    scope.ranges.push_back({.name = node.join_using_alias->aliasname, .fields = range.fields, .shows_fields = false});
    check_range_names(scope, first, scope.ranges.size() - 1);
  }
  for (Range& input : std::span(scope.ranges).subspan(first)) input.shows_name &= node.alias == nullptr;
  range.fields.insert(range.fields.end(), merge.others.begin(), merge.others.end());
  apply_alias(range, node.alias);
  scope.ranges.push_back(std::move(range));
}

}  // namespace

OperatorPtr bind_join(Scope& scope, const PgQuery__JoinExpr& node) {
  bool is_full = node.jointype == PG_QUERY__JOIN_TYPE__JOIN_FULL;
  Side left = bind_side(scope, *node.larg, is_full || node.jointype == PG_QUERY__JOIN_TYPE__JOIN_RIGHT);
  // LATERAL cannot read a side whose rows may be missing.
  for (Range& range : left.ranges(scope)) range.forbidden = left.nullable;
  Side right = bind_side(scope, *node.rarg, is_full || node.jointype == PG_QUERY__JOIN_TYPE__JOIN_LEFT);
  for (Range& range : left.ranges(scope)) range.forbidden = false;
  check_range_names(scope, left.first, right.first);

  Override only_inputs(scope.first_visible, left.first);
  ExprPtr condition = bind_condition(scope, clause::join_condition, node.quals);
  if (!node.is_natural && node.n_using_clause == 0 && node.alias == nullptr)
    return join_sides(scope, left, right, condition);
  Merge merge = merge_columns(scope, node, left, right);
  OperatorPtr plan = join_sides(scope, left, right, merge.equalities.empty() ? condition : make_and(merge.equalities));
  add_join_range(scope, node, left.first, merge, plan);
  return plan;
}

}  // namespace firn::sql::binding
