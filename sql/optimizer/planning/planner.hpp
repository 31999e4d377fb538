// Turns a logical plan into a physical one, bottom-up, with estimates of its rows and its cost.
#pragma once

#include <optional>
#include <unordered_map>

#include "sql/optimizer/planning/plan.hpp"
#include "sql/optimizer/planning/table_access.hpp"

namespace firn::sql {

// A Scan with its terms and the Maps above it, kept apart so that a join can add terms and probe an index.
struct TableRead {
  TableAccess access;
  Terms terms;
  std::vector<Map> maps;  // The innermost first.
};

class Planner {
 public:
  Planner(ColumnTable& columns, OptimizerContext& context)
      : columns_(columns), context_(context), estimator_(context) {}

  ColumnTable& columns() { return columns_; }
  Environment& environment() { return context_.environment(); }
  Estimator& estimator() { return estimator_; }

  // For a whole query or subquery, of which `needed` is read.
  Plan plan_tree(OperatorPtr tree, const ColumnSet& needed);
  // Plans a copy.
  double estimate_rows(const Operator& tree);
  // Estimates what a Spool stores, ahead of planning it.
  void preview_spool(const Operator& spool);

  // For parts of the tree that plan_tree() is working on.
  Plan plan(OperatorPtr op, const Demand& demand = {});
  std::optional<TableRead> as_table_read(const Operator& op);
  Plan plan_read(const TableRead& read, const Demand& demand = {});
  void add_map(Plan& plan, Map map);

 private:
  struct SpoolEstimate {
    Estimate estimate;
    std::vector<ColumnId> columns;
  };

  Plan plan_leaf(OperatorPtr op);
  Plan plan_filter(Operator& op);
  Plan plan_aggregate(Operator& op);
  std::optional<SortKey> index_order_for(const Operator& aggregate, const AggregateTerm& term);
  OperatorPtr take_extrema_apart(const Operator& aggregate);
  void try_extremum_by_index(Operator& aggregate);
  std::optional<Plan> plan_by_first_key(const Operator& sort, const Demand& demand);
  Plan plan_sort(Operator& op, const Demand& demand);
  Plan plan_limit(Operator& op);
  Plan plan_union(OperatorPtr op);
  Plan plan_spool(OperatorPtr op, const Demand& demand);
  Plan plan_modification(Operator& op);

  ColumnTable& columns_;
  OptimizerContext& context_;
  Estimator estimator_;
  ColumnSet used_;  // All columns that something reads.
  std::unordered_map<SpoolId, SpoolEstimate> spools_;
};

// Whether the rows of a Sort pass through to the top of this tree. Joins that stand for subqueries must keep them so.
bool keeps_sorted_rows(const Operator& op);

}  // namespace firn::sql
