#include "sql/optimizer/rewrites/split_terms.hpp"

#include "sql/optimizer/expressions/calls.hpp"

namespace firn::sql {

bool can_split(const AggregateTerm& term) {
  const Intrinsic kind = term.function->intrinsic;
  if (term.distinct || !term.order.empty() || kind == Intrinsic::None) return false;
  return kind != Intrinsic::Average || term.function->parameters.front() != TypeId::Float4;
}

void SplitTerms::add(const AggregateTerm& term) {
  const Function* function = term.function;
  const Type type = columns_.type(term.column);
  switch (function->intrinsic) {
    case Intrinsic::Count:
    case Intrinsic::CountRows:
      return results.push_back({term.column, zero_if_null(convert_number(add_total(term, function), type.id))});
    case Intrinsic::Average: {
      const ExprPtr sum = add_total(term, builtin("sum", function->parameters));
      return results.push_back({term.column, average_of(sum, add_total(term, builtin("count", {TypeId::Any})))});
    }
    case Intrinsic::Sum:
      // The sum of bigints is a numeric.
      if (type.id == TypeId::Int8)
        return results.push_back({term.column, convert_number(add_total(term, function), type.id)});
      function = builtin("sum", {type.id});
      break;
    default:
      break;
  }
  early.push_back(term);
  early.back().column = columns_.add(type, columns_.name(term.column));
  late.push_back({term.column, function, {columns_.ref(early.back().column)}});
}

ExprPtr SplitTerms::add_total(AggregateTerm term, const Function* function) {
  const std::string name(function->name);
  term.function = function;
  term.column = columns_.add({function->result}, name);
  const Function* sum = builtin("sum", {function->result});
  late.push_back({columns_.add({sum->result}, name), sum, {columns_.ref(term.column)}});
  early.push_back(std::move(term));
  return columns_.ref(late.back().column);
}

ExprPtr zero_if_null(ExprPtr count) {
  const Type type = count->type;
  return make_expr(Coalesce{}, type, {std::move(count), make_integer(type.id, 0)});
}

}  // namespace firn::sql
