// What can be proved about NULLs; declared in traverse.hpp.
#include <algorithm>

#include "common/overloaded.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql {
namespace {

bool is_strict(const Expr& expr) {
  if (const auto* call = expr.as<FunctionCall>()) return call->function->strict;
  if (const auto* compare = expr.as<Compare>()) return !compare->nulls_equal;
  return expr.as<Cast>() || expr.as<Not>();
}

ColumnSet matched_columns(const Join& join) {
  ColumnSet columns = join.condition ? null_rejected_columns(*join.condition) : ColumnSet();
  for (const Join::Key& key : join.keys) {
    if (!key.nulls_equal) columns |= strict_columns(*key.left) | strict_columns(*key.right);
  }
  return columns;
}

ColumnSet never_null_in(const Join& join, const Operator& op) {
  if (join.kind == Join::Kind::Full) return {};
  ColumnSet columns = never_null_columns(*op.inputs[0]);
  if (join.kind == Join::Kind::Inner) columns |= never_null_columns(*op.inputs[1]);
  if (join.kind == Join::Kind::Inner || join.kind == Join::Kind::Semi) {
    columns |= matched_columns(join) & output_columns(op);
  }
  if (join.kind == Join::Kind::Mark && !join.mark_test && !join.null_aware) columns.add(join.marker);
  return columns;
}

ColumnSet never_null_in(const Aggregate& aggregate, const Operator& op) {
  const ColumnSet input = never_null_columns(*op.inputs[0]);
  ColumnSet columns = input & output_columns(op);
  for (const AggregateTerm& term : aggregate.terms) {
    const Intrinsic intrinsic = term.function->intrinsic;
    const bool counts = intrinsic == Intrinsic::Count || intrinsic == Intrinsic::CountRows;
    if (counts || (intrinsic != Intrinsic::None && !aggregate.keys.empty() && !term.filter &&
                   is_never_null(*term.arguments[0], input))) {
      columns.add(term.column);
    }
  }
  return columns;
}

ColumnSet never_null_in(const Scan& scan, const Operator&) {
  ColumnSet columns;
  for (size_t i = 0; i < scan.columns.size(); ++i) {
    if (scan.table->columns[i].not_null) columns.add(scan.columns[i]);
  }
  if (scan.row_id) columns.add(*scan.row_id);
  for (const Restriction& restriction : scan.restrictions) {
    if (restriction.kind != Restriction::Kind::IsNull) columns.add(scan.columns[restriction.column]);
  }
  return columns;
}

ColumnSet never_null_in(const Values& values, const Operator&) {
  ColumnSet columns;
  for (size_t i = 0; i < values.columns.size(); ++i) {
    const auto has_value = [&](const std::vector<ExprPtr>& row) { return is_never_null(*row[i], {}); };
    if (std::ranges::all_of(values.rows, has_value)) columns.add(values.columns[i]);
  }
  return columns;
}

ColumnSet never_null_in(const Filter& filter, const Operator& op) {
  return never_null_columns(*op.inputs[0]) | (null_rejected_columns(*filter.condition) & output_columns(op));
}

ColumnSet never_null_in(const Map& map, const Operator& op) {
  ColumnSet columns = never_null_columns(*op.inputs[0]);
  for (const Definition& definition : map.definitions) {
    if (is_never_null(*definition.expr, columns)) columns.add(definition.column);
  }
  return columns;
}

ColumnSet never_null_in(const UnionAll& all, const Operator& op) {
  ColumnSet columns(all.columns);
  for (size_t input = 0; input < op.inputs.size(); ++input) {
    const ColumnSet source = never_null_columns(*op.inputs[input]);
    for (size_t i = 0; i < all.columns.size(); ++i) {
      if (!source.contains(all.sources[input][i])) columns.remove(all.columns[i]);
    }
  }
  return columns;
}

ColumnSet never_null_in(const auto&, const Operator& op) {
  if (op.inputs.empty() || op.as<RecursiveUnion>()) return {};
  return never_null_columns(*op.inputs.back());
}

}  // namespace

ColumnSet never_null_columns(const Operator& op) {
  return std::visit([&](const auto& node) { return never_null_in(node, op); }, op.node);
}

bool is_never_null(const Expr& expr, const ColumnSet& never_null) {
  const auto has_value = [&](const ExprPtr& argument) { return is_never_null(*argument, never_null); };
  const auto all_have_values = [&] { return std::ranges::all_of(expr.arguments, has_value); };
  if (const auto* constant = expr.as<Constant>()) return !constant->value.is_null;
  if (const auto* column = expr.as<ColumnRef>()) return never_null.contains(column->id);
  if (const auto* compare = expr.as<Compare>()) return compare->nulls_equal || all_have_values();
  if (const auto* subquery = expr.as<Subquery>()) return subquery->kind == Subquery::Kind::Exists;
  if (const Function* function = function_of(expr)) return !function->may_return_null && all_have_values();
  if (expr.as<IsNull>() || expr.as<MakeArray>()) return true;
  if (expr.as<Coalesce>() || expr.as<Extremum>()) return std::ranges::any_of(expr.arguments, has_value);
  if (expr.as<Parameter>() || expr.as<RoutineCall>() || expr.as<CompareArray>()) return false;
  return all_have_values();
}

ColumnSet strict_columns(const Expr& expr) {
  if (const auto* column = expr.as<ColumnRef>()) return {column->id};
  if (expr.as<InList>()) return strict_columns(*expr.arguments[0]);
  ColumnSet columns;
  if (is_strict(expr)) {
    for (const ExprPtr& argument : expr.arguments) columns |= strict_columns(*argument);
  }
  return columns;
}

ColumnSet null_rejected_columns(const Expr& condition) {
  if (condition.as<And>() || condition.as<Or>()) {
    ColumnSet columns = null_rejected_columns(*condition.arguments[0]);
    for (const ExprPtr& term : std::span(condition.arguments).subspan(1)) {
      condition.as<And>() ? columns |= null_rejected_columns(*term) : columns &= null_rejected_columns(*term);
    }
    return columns;
  }
  if (condition.as<Not>() && condition.arguments[0]->as<IsNull>()) {
    return strict_columns(*condition.arguments[0]->arguments[0]);
  }
  return strict_columns(condition);
}

}  // namespace firn::sql
