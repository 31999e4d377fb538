#include "sql/optimizer/rewrites/early_grouping.hpp"

#include <algorithm>
#include <utility>

#include "sql/catalog/indexes.hpp"
#include "sql/optimizer/rewrites/dependencies.hpp"
#include "sql/optimizer/rewrites/split_terms.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

constexpr double min_rows = 5000;
// Grouping a row costs about as much as joining it, so it has to save several.
constexpr double min_rows_per_group = 5;
// Grouping by integers costs a fraction of grouping by strings.
constexpr double min_rows_per_key = 3;
// Joins that drop most rows had better come first.
constexpr double min_surviving_fraction = 0.5;

// The input of a join from which all of `arguments` come, and those of its columns that are used on the way up.
struct Target {
  OperatorPtr* slot;
  ColumnSet keys;
  bool is_padded;  // Whether an outer join on the way adds rows that have NULLs for it.
};

std::optional<Target> find_target(OperatorPtr& input, const ColumnSet& arguments, ColumnSet used) {
  OperatorPtr* slot = &input;
  bool below_join = false;
  bool is_padded = false;
  while (true) {
    Operator& op = **slot;
    const auto* join = op.as<Join>();
    if (!join && (below_join || !op.as<Map>())) break;
    if (join && join->kind != Join::Kind::Inner && join->kind != Join::Kind::Left) break;
    if (join && free_columns(*op.inputs[1]).intersects(output_columns(*op.inputs[0]))) break;
    const auto side =
        std::ranges::find_if(op.inputs, [&](auto& next) { return output_columns(*next).contains(arguments); });
    if (side == op.inputs.end()) break;
    used |= used_columns(op);
    below_join |= join != nullptr;
    is_padded |= join && join->kind == Join::Kind::Left && side != op.inputs.begin();
    slot = &*side;
  }
  if (!below_join) return std::nullopt;
  return Target{slot, used & output_columns(**slot), is_padded};
}

// The unique keys of the tables in `input` that consist of integers and reach its top.
std::vector<std::vector<ColumnId>> integer_keys_of(const Operator& input) {
  const ColumnSet visible = output_columns(input);
  std::vector<std::vector<ColumnId>> keys;
  for_each_operator(input, [&](const Operator& op) {
    const auto* scan = op.as<Scan>();
    if (!scan) return;
    for (const IndexDef& index : scan->table->indexes) {
      if (!is_unique_key(index)) continue;
      std::vector<ColumnId> key;
      for (ColumnPosition position : index.columns) {
        if (is_integer(scan->table->columns[position].type.id)) key.push_back(scan->columns[position]);
      }
      if (key.size() == index.columns.size() && visible.contains(ColumnSet(key))) keys.push_back(key);
    }
  });
  return keys;
}

// Below a join, a term also sees the rows that find no partner.
bool can_go_below_join(const AggregateTerm& term) {
  return (!term.filter || cannot_fail(*term.filter)) &&
         std::ranges::all_of(term.arguments, [](const ExprPtr& argument) { return cannot_fail(*argument); }) &&
         std::ranges::all_of(term.order, [](const AggregateTerm::Order& order) { return cannot_fail(*order.expr); });
}

// For a term that can be combined: whether a row of NULLs leaves it as it is.
bool ignores_padding(const AggregateTerm& term) {
  return term.arguments.size() == 1 && !strict_columns(*term.arguments[0]).empty();
}

class EarlyGrouping {
 public:
  EarlyGrouping(OperatorPtr& op, Planner& planner)
      : op_(op), late_(*op->as<Aggregate>()), planner_(planner), columns_(planner.columns()) {}

  bool below_join() {
    ColumnSet grouped(late_.keys);
    grouped.add(late_.carried);
    const ColumnSet arguments = used_columns(Operator{Aggregate{.terms = late_.terms}});
    if (late_.keys.empty() || arguments.empty() || !std::ranges::all_of(late_.terms, can_go_below_join)) return false;
    const std::optional<Target> target = find_target(op_->inputs[0], arguments, grouped);
    if (!target || is_volatile(*op_)) return false;
    if (target->is_padded && !(can_combine() && std::ranges::all_of(late_.terms, ignores_padding))) return false;
    if (!pays(*target)) return false;

    OperatorPtr& slot = *target->slot;
    slot = make_operator(Aggregate{.keys = target->keys.to_vector(), .terms = late_.terms}, std::move(slot));
    if (Dependencies(*op_->inputs[0], columns_).is_key(ColumnSet(late_.keys))) {
      std::vector<Definition> counts;
      if (target->is_padded) counts = counts_or_zero(slot->as<Aggregate>()->terms);
      op_ = with_map(std::move(op_->inputs[0]), std::move(counts));
      return true;
    }
    if (!can_combine()) {
      slot = std::move(slot->inputs[0]);
      return false;
    }
    combine(*slot->as<Aggregate>());
    return true;
  }

  // Where many rows share the same row of a table, and that row determines several strings among the keys, grouping by
  // the table's integer key first leaves few strings to hash.
  bool by_narrow_key() {
    const auto is_wide = [&](ColumnId key) { return physical_of(columns_.type(key)) == Physical::Varlen; };
    if (std::ranges::count_if(late_.keys, is_wide) < 2 || !can_combine() || is_volatile(*op_)) return false;
    OperatorPtr& input = op_->inputs[0];
    ColumnSet grouped(late_.keys);
    grouped.add(late_.carried);
    const Dependencies dependencies(*input, columns_);
    for (const std::vector<ColumnId>& key : integer_keys_of(*input)) {
      if (!dependencies.closure(ColumnSet(key)).contains(grouped) || grouped.contains(ColumnSet(key))) continue;
      const Estimate estimate = planner_.plan_tree(copy_plan(*input), {}).estimate;
      if (estimate.rows < min_rows || planner_.estimator().groups(estimate, key) * min_rows_per_key > estimate.rows)
        continue;
      input = make_operator(Aggregate{key, (grouped - ColumnSet(key)).to_vector(), late_.terms}, std::move(input));
      combine(*input->as<Aggregate>());
      return true;
    }
    return false;
  }

 private:
  bool can_combine() const { return std::ranges::all_of(late_.terms, can_split); }

  bool pays(const Target& target) {
    for (ColumnId key : target.keys) {
      if (!equality_is_identity(columns_.type(key))) return false;
    }
    const Estimate estimate = planner_.plan_tree(copy_plan(**target.slot), {}).estimate;
    if (target.keys.empty() || estimate.rows < min_rows) return false;
    return planner_.estimator().groups(estimate, target.keys.to_vector()) * min_rows_per_group <= estimate.rows &&
           planner_.estimate_rows(*op_->inputs[0]) >= estimate.rows * min_surviving_fraction;
  }

  // Where only padding has been counted, there is no count. So it gives the counts new columns, and defines their old
  // ones from those.
  std::vector<Definition> counts_or_zero(std::vector<AggregateTerm>& terms) {
    std::vector<Definition> counts;
    for (AggregateTerm& term : terms) {
      if (term.function->intrinsic != Intrinsic::Count) continue;
      const ColumnId partial = columns_.add(columns_.type(term.column), columns_.name(term.column));
      counts.push_back({std::exchange(term.column, partial), zero_if_null(columns_.ref(partial))});
    }
    return counts;
  }

  void combine(Aggregate& early) {
    SplitTerms split(columns_);
    for (const AggregateTerm& term : late_.terms) split.add(term);
    early.terms = std::move(split.early);
    late_.terms = std::move(split.late);
    op_ = with_map(std::move(op_), std::move(split.results));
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
  if (!tree->as<Aggregate>()) return changed;
  EarlyGrouping grouping(tree, planner);
  return grouping.below_join() || grouping.by_narrow_key() || changed;
}

}  // namespace firn::sql
