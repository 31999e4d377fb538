// Calls of built-in functions, for rewrites that need one. The function has to exist for exactly these types.
#pragma once

#include "sql/plan/expr.hpp"

namespace firn::sql {

const Function* builtin(std::string_view name, const std::vector<TypeId>& parameters);
ExprPtr call_builtin(std::string_view name, std::vector<ExprPtr> arguments);
ExprPtr convert_number(const ExprPtr& number, TypeId to);
// What avg() gives, from what sum() and count() give. Not for `real`, whose sum is less precise than its average.
ExprPtr average_of(const ExprPtr& sum, const ExprPtr& count);

}  // namespace firn::sql
