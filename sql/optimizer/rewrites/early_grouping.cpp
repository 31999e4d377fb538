#include "sql/optimizer/rewrites/early_grouping.hpp"

#include <algorithm>

#include "sql/optimizer/rewrites/dependencies.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

constexpr double min_rows = 5000;
// Grouping a row costs about as much as joining it, so it has to save several.
constexpr double min_rows_per_group = 5;
// Joins that drop most rows had better come first.
constexpr double min_surviving_fraction = 0.5;

// The input of a join from which all of `arguments` come, and those of its columns that are used on the way up.
struct Target {
  OperatorPtr* slot;
  ColumnSet keys;
};

std::optional<Target> find_target(OperatorPtr& input, const ColumnSet& arguments, ColumnSet used) {
  OperatorPtr* slot = &input;
  bool below_join = false;
  while (true) {
    Operator& op = **slot;
    const auto* join = op.as<Join>();
    if (!join && (below_join || !op.as<Map>())) break;
    if (join &&
        (join->kind != Join::Kind::Inner || free_columns(*op.inputs[1]).intersects(output_columns(*op.inputs[0]))))
      break;
    const auto side =
        std::ranges::find_if(op.inputs, [&](auto& next) { return output_columns(*next).contains(arguments); });
    if (side == op.inputs.end()) break;
    used |= used_columns(op);
    below_join |= join != nullptr;
    slot = &*side;
  }
  if (!below_join) return std::nullopt;
  return Target{slot, used & output_columns(**slot)};
}

const Function* find_aggregate(std::string_view name, TypeId argument) {
  for (const Function* function : find_functions(name)) {
    if (function->parameters == std::vector{argument}) return function;
  }
  return nullptr;
}

// The aggregate that combines a term's partial results, or null.
const Function* combiner_of(const AggregateTerm& term, TypeId partial) {
  if (term.distinct || !term.order.empty()) return nullptr;
  switch (term.function->intrinsic) {
    case Intrinsic::Minimum:
    case Intrinsic::Maximum:
      return term.function;
    case Intrinsic::Sum:
    case Intrinsic::Count:
    case Intrinsic::CountRows:
      return find_aggregate("sum", partial);
    default:
      return nullptr;
  }
}

class EarlyGrouping {
 public:
  EarlyGrouping(OperatorPtr& op, Planner& planner)
      : op_(op), late_(*op->as<Aggregate>()), planner_(planner), columns_(planner.columns()) {}

  bool apply() {
    ColumnSet grouped(late_.keys);
    grouped.add(late_.carried);
    const ColumnSet arguments = used_columns(Operator{Aggregate{.terms = late_.terms}});
    if (late_.keys.empty() || arguments.empty()) return false;
    const std::optional<Target> target = find_target(op_->inputs[0], arguments, grouped);
    if (!target || is_volatile(*op_) || !pays(*target)) return false;

    OperatorPtr& slot = *target->slot;
    slot = make_operator(Aggregate{.keys = target->keys.to_vector(), .terms = late_.terms}, std::move(slot));
    if (Dependencies(*op_->inputs[0], columns_).is_key(ColumnSet(late_.keys))) {
      op_ = std::move(op_->inputs[0]);
      return true;
    }
    const auto combines = [&](const AggregateTerm& term) {
      return combiner_of(term, columns_.type(term.column).id) != nullptr;
    };
    if (!std::ranges::all_of(late_.terms, combines)) {
      slot = std::move(slot->inputs[0]);
      return false;
    }
    combine(*slot->as<Aggregate>());
    return true;
  }

 private:
  bool pays(const Target& target) {
    for (ColumnId key : target.keys) {
      if (!equality_is_identity(columns_.type(key))) return false;
    }
    const Estimate estimate = planner_.plan_tree(copy_plan(**target.slot), {}).estimate;
    if (target.keys.empty() || estimate.rows < min_rows) return false;
    return planner_.estimator().groups(estimate, target.keys.to_vector()) * min_rows_per_group <= estimate.rows &&
           planner_.estimate_rows(*op_->inputs[0]) >= estimate.rows * min_surviving_fraction;
  }

  void combine(Aggregate& early) {
    std::vector<Definition> results;
    for (size_t i = 0; i < late_.terms.size(); ++i) {
      AggregateTerm& term = late_.terms[i];
      const Type type = columns_.type(term.column);
      early.terms[i].column = columns_.add(type, columns_.name(term.column));
      term = {term.column, combiner_of(term, type.id), {columns_.ref(early.terms[i].column)}};
      if (term.function->intrinsic != Intrinsic::Sum || term.function->result == type.id) continue;
      // The sum of bigints is a numeric.
      const ColumnId total = columns_.add({term.function->result}, columns_.name(term.column));
      const Cast cast{Cast::Method::Function, find_cast(term.function->result, type.id)->function};
      results.push_back({term.column, make_expr(cast, type, {columns_.ref(total)})});
      term.column = total;
    }
    op_ = with_map(std::move(op_), std::move(results));
  }

  OperatorPtr& op_;
  Aggregate& late_;
  Planner& planner_;
  ColumnTable& columns_;
};

}  // namespace

bool group_before_joins(OperatorPtr& tree, Planner& planner) {
  bool changed = false;
  for (OperatorPtr& input : tree->inputs) changed |= group_before_joins(input, planner);
  return (tree->as<Aggregate>() && EarlyGrouping(tree, planner).apply()) || changed;
}

}  // namespace firn::sql
