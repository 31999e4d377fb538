// Turns literals into parameters, so that statements that differ only in them share one plan.
#pragma once

#include <functional>
#include <vector>

#include "sql/plan/query.hpp"

namespace firn::sql {

struct LiftedLiteral {
  int32_t offset;  // In the statement's text.
  Type type;
  Value value;
  std::shared_ptr<const std::string> bytes;  // Owns what `value` points to.
};

// For a bound query, before optimize(). The result is ordered by offset, and its nth element is the Parameter
// `first_parameter` + n. A literal is lifted everywhere that it occurs or nowhere. It stays where binding may have
// compared it with another (select lists, groups, aggregates), and where its value buys better code (patterns,
// divisors, limits).
std::vector<LiftedLiteral> lift_literals(Query& query, uint32_t first_parameter,
                                         const std::function<bool(int32_t offset)>& may_lift);

}  // namespace firn::sql
