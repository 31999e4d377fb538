// What planning passes up and down the tree.
#pragma once

#include <limits>
#include <span>

#include "sql/optimizer/planning/estimator.hpp"

namespace firn::sql {

// What the operator above would like. It is a hint: a plan says whether it gives the order.
struct Demand {
  std::span<const SortKey> order;
  double rows = std::numeric_limits<double>::infinity();  // No more will be read.
  bool in_stored_order = false;                           // Its results depend on the order of rows that tie.
};

struct Plan {
  OperatorPtr op;
  Estimate estimate;
  double cost = 0;
  bool ordered = false;  // As demanded.

  // Puts an operator on top, to which `estimate` already applies.
  void add(Operator::Node node, double added_cost) {
    op = make_operator(std::move(node), std::move(op));
    op->estimated_rows = estimate.rows;
    cost += added_cost;
  }
};

// Of evaluating it once.
double cost_of(const Expr& expr);
// Adds a Filter that tests cheap terms first. The plan's estimate already applies to its result.
void add_filter(Plan& plan, Terms terms, double input_rows);

}  // namespace firn::sql
