#include "sql/optimizer/planning/value_list.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/optimizer/expressions/terms.hpp"

namespace firn::sql {
namespace {

constexpr double assumed_array_length = 10;

std::span<const ExprPtr> operands_of(const Expr& list) { return std::span(list.arguments).subspan(1); }

const Function* unnest_function() {
  const std::span<const Function* const> overloads = find_functions("unnest");
  return *std::ranges::find(overloads, std::vector{TypeId::AnyArray}, &Function::parameters);
}

}  // namespace

bool is_list(const Expr& term) {
  const auto* array = term.as<CompareArray>();
  return term.as<InList>() || (array && array->comparison == Comparison::Equal && !array->all);
}

double list_length(const Expr& list) {
  return list.as<InList>() ? static_cast<double>(operands_of(list).size()) : assumed_array_length;
}

bool can_probe_with(const Expr& term, const ColumnSet& table_columns) {
  if (!is_list(term) || !is_movable(term)) return false;
  return std::ranges::all_of(operands_of(term), [&](const ExprPtr& operand) {
    return operand->type.id == term.arguments[1]->type.id && !used_columns(*operand).intersects(table_columns);
  });
}

OperatorPtr distinct_values_of(const Expr& list, ColumnTable& columns) {
  const ExprPtr& first = list.arguments[1];
  const ColumnId column =
      columns.add({list.as<InList>() ? first->type.id : type_info(first->type.id).element}, "value");
  OperatorPtr source;
  if (list.as<InList>()) {
    source = make_operator(Values{{column}});
    for (const ExprPtr& value : operands_of(list)) source->as<Values>()->rows.push_back({value});
  } else {
    source = make_operator(FunctionScan{unnest_function(), {first}, {column}});
  }
  OperatorPtr distinct = make_operator(Aggregate{.keys = {column}}, std::move(source));
  distinct->estimated_rows = distinct->inputs[0]->estimated_rows = list_length(list);
  return distinct;
}

}  // namespace firn::sql
