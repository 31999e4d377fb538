#include "sql/optimizer/expressions/calls.hpp"

#include "common/assert.hpp"

namespace firn::sql {

const Function* builtin(std::string_view name, const std::vector<TypeId>& parameters) {
  for (const Function* function : find_functions(name)) {
    if (function->parameters == parameters) return function;
  }
  FIRN_UNREACHABLE();
}

ExprPtr call_builtin(std::string_view name, std::vector<ExprPtr> arguments) {
  std::vector<TypeId> types;
  for (const ExprPtr& argument : arguments) types.push_back(argument->type.id);
  const Function* function = builtin(name, types);
  return make_expr(FunctionCall{function}, {function->result}, std::move(arguments));
}

ExprPtr convert_number(const ExprPtr& number, TypeId to) {
  if (number->type.id == to) return number;
  return make_expr(Cast{Cast::Method::Function, find_cast(number->type.id, to)->function}, {to}, {number});
}

ExprPtr average_of(const ExprPtr& sum, const ExprPtr& count) {
  if (sum->type.id != TypeId::Float8)
    return call_builtin("/", {convert_number(sum, TypeId::Numeric), convert_number(count, TypeId::Numeric)});
  // An average starts from 0 and a sum from its first value, which differ for -0.
  const ExprPtr total = call_builtin("+", {sum, make_constant({TypeId::Float8}, {Datum::of_double(0)})});
  return call_builtin("/", {total, convert_number(count, TypeId::Float8)});
}

}  // namespace firn::sql
