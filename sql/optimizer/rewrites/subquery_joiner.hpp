// Joins the subqueries of expressions to the operator over whose rows they are evaluated.
#pragma once

#include <optional>

#include "sql/optimizer/planning/planner.hpp"

namespace firn::sql {

class SubqueryJoiner {
 public:
  // Joins are added on top of `outer`. A subquery that uses a column of `out_of_reach` cannot be joined there.
  SubqueryJoiner(OperatorPtr& outer, Planner& planner, ColumnSet out_of_reach = {})
      : outer_(outer), planner_(planner), columns_(planner.columns()), out_of_reach_(std::move(out_of_reach)) {}

  // An expression with the same value. It is `conditional` if some outer rows may never evaluate it.
  ExprPtr replace(const ExprPtr& expr, bool conditional = false);
  // The same for a term of a filter, which may become a semi or anti join and leave nothing behind.
  ExprPtr replace_term(const ExprPtr& term);
  // Plans the subqueries where they are.
  ExprPtr keep_all(const ExprPtr& expr);
  // For a join whose left input is `outer`. True if its right input was correlated and no longer is.
  bool flatten_lateral(Operator& join);

 private:
  // A normalized subquery with columns of its own. Its rows are those of `plan` that satisfy `terms`.
  struct Body {
    Subquery::Kind kind;
    OperatorPtr plan;
    ExprPtr result;
    Terms terms;
  };

  ExprPtr replace_let(const Expr& let, bool conditional);
  ExprPtr replace_hiding(const ExprPtr& expr, const ColumnSet& hidden, bool conditional);
  ExprPtr define(const Expr& let);
  Body open(const Expr& subquery, bool conditional);
  ExprPtr keep(const Body& body, Type type);

  bool should_join(const Body& body, bool conditional);
  bool nested_is_cheaper(const Body& body);
  // Both return null, and leave `outer` as it is, if they find no way.
  ExprPtr join(const Body& body, Type type, std::optional<Join::Kind> filter_kind);
  ExprPtr join_total(const Body& body, Type type);
  ExprPtr attach(Body body, Type type, std::optional<Join::Kind> filter_kind, bool by_domain);

  OperatorPtr& outer_;
  Planner& planner_;
  ColumnTable& columns_;
  ColumnSet out_of_reach_;
  bool keep_all_ = false;
  std::optional<double> outer_rows_;
};

}  // namespace firn::sql
