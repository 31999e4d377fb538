#include "sql/optimizer/rewrites/unnest.hpp"

#include <algorithm>
#include <utility>

#include "sql/optimizer/rewrites/subquery_joiner.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

// Those that are left in a tree that has been normalized before have their physical plans, and so a cost, already.
bool has_subqueries(const Operator& op) {
  bool found = false;
  for_each_expr(op, [&](const ExprPtr& root) {
    for_each_node(*root,
                  [&](const Expr& expr) { found |= expr.as<Subquery>() && expr.as<Subquery>()->estimated_cost == 0; });
  });
  return found;
}

class Unnester {
 public:
  explicit Unnester(Planner& planner) : planner_(planner) {}

  void unnest(OperatorPtr& op) {
    for (OperatorPtr& input : op->inputs) {
      unnest(input);
      // Subqueries that read a spool are planned before the spool itself is.
      if (op->as<Spool>() && &input == &op->inputs.front()) planner_.preview_spool(*op);
    }
    if (has_subqueries(*op)) {
      changed_ = true;
      unnest_exprs(op);
    }
    if (op->as<Join>()) changed_ |= SubqueryJoiner(op->inputs[0], planner_).flatten_lateral(*op);
  }

  bool changed() const { return changed_; }

 private:
  void unnest_exprs(OperatorPtr& op) {
    if (op->as<Filter>()) return unnest_filter(op);
    if (op->as<Map>()) return unnest_map(op);
    if (auto* aggregate = op->as<Aggregate>()) {
      SubqueryJoiner joiner(op->inputs[0], planner_);
      rewrite_exprs(*op, [&](const ExprPtr& expr) { return joiner.replace(expr, is_filtered(*aggregate)); });
    } else if (auto* join = op->as<Join>(); join && join->condition) {
      unnest_join_condition(*op);
    } else {
      rewrite_exprs(*op, [&](const ExprPtr& expr) { return plan_subqueries(expr, planner_); });
    }
  }

  static bool is_filtered(const Aggregate& aggregate) {
    return std::ranges::any_of(aggregate.terms, [](const AggregateTerm& term) { return term.filter != nullptr; });
  }

  void unnest_filter(OperatorPtr& op) {
    SubqueryJoiner joiner(op->inputs[0], planner_);
    Terms remaining;
    for (const ExprPtr& term : terms_of(op->as<Filter>()->condition))
      append(remaining, terms_of(joiner.replace_term(term)));
    op = with_filter(std::move(op->inputs[0]), std::move(remaining));
  }

  void unnest_map(OperatorPtr& op) {
    OperatorPtr input = std::move(op->inputs[0]);
    SubqueryJoiner joiner(input, planner_);
    std::vector<Definition> pending;
    for (const auto& [column, expr] : op->as<Map>()->definitions) {
      // A subquery may refer to the definitions before it.
      if (has_subquery(*expr)) input = with_map(std::move(input), std::exchange(pending, {}));
      pending.push_back({column, joiner.replace(expr)});
    }
    op = with_map(std::move(input), std::move(pending));
  }

  // A subquery that looks at one side only can be joined to that side.
  void unnest_join_condition(Operator& op) {
    Join& join = *op.as<Join>();
    const ColumnSet sides[] = {output_columns(*op.inputs[0]), output_columns(*op.inputs[1])};
    Terms terms = terms_of(join.condition);
    for (ExprPtr& term : terms) {
      const size_t side = used_columns(*term).intersects(sides[1]) ? 1 : 0;
      term = SubqueryJoiner(op.inputs[side], planner_, sides[1 - side]).replace(term, true);
    }
    join.condition = condition_of(std::move(terms));
  }

  Planner& planner_;
  bool changed_ = false;
};

}  // namespace

bool unnest_subqueries(OperatorPtr& tree, Planner& planner) {
  Unnester unnester(planner);
  unnester.unnest(tree);
  return unnester.changed();
}

ExprPtr plan_subqueries(const ExprPtr& expr, Planner& planner) {
  if (!has_subquery(*expr)) return expr;
  OperatorPtr one_row = make_operator(Values{.rows = {{}}});
  return SubqueryJoiner(one_row, planner).keep_all(expr);
}

}  // namespace firn::sql
