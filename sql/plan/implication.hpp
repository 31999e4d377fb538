// Proves that one expression says the same as another, or follows from it. A "no" only means that no proof was found.
#pragma once

#include <span>

#include "sql/plan/expr.hpp"

namespace firn::sql {

// Like equal(), but blind to the columns that Let nodes chose. Either may be null.
bool equivalent(const ExprPtr& left, const ExprPtr& right);
bool equivalent(const std::vector<ExprPtr>& left, const std::vector<ExprPtr>& right);

// Whether `claim`, which is not volatile, is TRUE for every row for which all of `facts` are.
bool implies(std::span<const ExprPtr> facts, const ExprPtr& claim);

}  // namespace firn::sql
