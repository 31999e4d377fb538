#include "sql/binder/dml/old_state.hpp"

#include <set>

#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/plan/rewrite.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::binding {
namespace {

using Conditions = std::vector<ExprPtr>;

Conditions with_terms(Conditions terms, const ExprPtr& condition) {
  if (!condition) return terms;
  if (!condition->as<And>()) {
    if (!is_unrepeatable(condition)) terms.push_back(condition);
    return terms;
  }
  for (const ExprPtr& term : condition->arguments) terms = with_terms(std::move(terms), term);
  return terms;
}

// Those of the conditions above `op`, and of its own, without which a row of this input is of no use.
Conditions conditions_for(const Operator& op, size_t input, const Conditions& above) {
  if (const auto* filter = op.as<Filter>()) return with_terms(above, filter->condition);
  if (op.as<Map>() || (op.as<Sort>() && op.as<Sort>()->distinct_keys == 0)) return above;
  const auto* join = op.as<Join>();
  if (join != nullptr && join->kind == Join::Kind::Inner) return with_terms(above, join->condition);
  if (join != nullptr && join->kind == Join::Kind::Left) return input == 0 ? above : with_terms({}, join->condition);
  return {};
}

class LateScans {
 public:
  explicit LateScans(State& state) : state_(state) {}

  // Visits the operators in the order in which they start to run.
  void visit(Operator& op, const Conditions& conditions) {
    if (op.as<Scan>() && changed_.contains(op.as<Scan>()->table->id)) return spool(op, conditions);
    for (size_t i = 0; i < op.inputs.size(); ++i) {
      visit(*op.inputs[i], changed_.empty() ? Conditions() : conditions_for(op, i, conditions));
    }
    if (const Modification* change = modification_of(op)) changed_.insert(change->table->id);
    if (changed_.empty()) return;
    for_each_expr(op, [&](const ExprPtr& root) {
      for_each_node(*root, [&](const Expr& expr) {
        if (const auto* subquery = expr.as<Subquery>()) visit(*subquery->plan, {});
      });
    });
  }

  void run_before(OperatorPtr& plan) {
    for (auto& [spool, rows] : spools_) plan = make_operator(std::move(spool), std::move(rows), std::move(plan));
  }

 private:
  // The conditions stay where they are. Their copies let the early scan use an index.
  void spool(Operator& op, const Conditions& conditions) {
    state_.count_relation();
    const Scan& scan = *op.as<Scan>();
    std::vector<ColumnId> columns = scan.columns;
    if (scan.row_id) columns.push_back(*scan.row_id);
    OperatorPtr rows = make_operator(scan);
    for (const ExprPtr& term : conditions) {
      if (ColumnSet(columns).contains(used_columns(*term))) add_filter(rows, term);
    }
    Renaming copies = renew_columns(*rows, state_.columns);
    Spool early{state_.new_spool()};
    for (const ColumnId column : columns) early.columns.push_back(copies[column]);
    op.node = SpoolScan{early.id, std::move(columns)};
    spools_.emplace_back(std::move(early), std::move(rows));
  }

  State& state_;
  std::set<ObjectId> changed_;
  std::vector<std::pair<Spool, OperatorPtr>> spools_;
};

}  // namespace

void read_old_state_first(State& state, OperatorPtr& plan) {
  LateScans scans(state);
  scans.visit(*plan, {});
  scans.run_before(plan);
}

}  // namespace firn::sql::binding
