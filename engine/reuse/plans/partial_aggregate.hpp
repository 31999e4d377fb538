// Splits an aggregate into a partial one, whose groups can be added and subtracted, and a plan that finishes it.
#pragma once

#include <memory>

#include "engine/reuse/groups/signature.hpp"
#include "engine/reuse/plans/naming.hpp"

namespace firn::engine::reuse {

struct PartialAggregate {
  sql::OperatorPtr plan;
  std::vector<sql::ColumnId> columns;  // Of `plan`, as in `shape`.
  GroupShape shape;
  Naming naming;  // Of its input.
  std::string joins;
  Signature signature;

  // Yields what the original did. Its leaf is a FunctionScan of `columns`.
  sql::OperatorPtr finish;
};

// `deferred` are terms of the input's filters that test one column each. The groups are by those columns too, and the
// terms are applied to the groups, so that one partial aggregate serves whatever constants they have. Null if the
// aggregate cannot be split.
std::unique_ptr<PartialAggregate> split_aggregate(const sql::Aggregate& aggregate, const sql::Operator& input,
                                                  std::span<const sql::ExprPtr> deferred, sql::ColumnTable& columns);

// Groups by all that is needed, so that the rows themselves are kept, each with how often it occurs.
std::unique_ptr<PartialAggregate> count_rows(const sql::Operator& input, const sql::ColumnSet& needed,
                                             sql::ColumnTable& columns);

}  // namespace firn::engine::reuse
