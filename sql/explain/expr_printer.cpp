#include "sql/explain/expr_printer.hpp"

#include <cctype>

#include <fmt/core.h>

#include "common/overloaded.hpp"
#include "common/types/type_info.hpp"

namespace firn::sql {
namespace {

std::string print_constant(TypeId type, const Value& value, const FormatSettings& format) {
  if (value.is_null) return "NULL";
  if (type == TypeId::Bool) return value.datum.low != 0 ? "true" : "false";
  std::string text;
  append_text(type, value.datum, format, text);
  if (type_info(type).category == 'N') return text;
  std::string quoted = "'";
  for (char c : text) quoted.append(c == '\'' ? 2 : 1, c);
  return quoted + "'";
}

std::string_view operator_of(const Compare& compare) {
  if (!compare.nulls_equal) return symbol_of(compare.comparison);
  return compare.comparison == Comparison::Equal ? "IS NOT DISTINCT FROM" : "IS DISTINCT FROM";
}

}  // namespace

std::string_view symbol_of(Comparison comparison) {
  constexpr std::string_view symbols[] = {"=", "<>", "<", "<=", ">", ">="};
  return symbols[raw(comparison)];
}

std::string ExprPrinter::print(const ExprPtr& expr) {
  const std::span<const ExprPtr> arguments = expr->arguments;
  const auto infix = [&](std::string_view word) { return "(" + print(arguments, fmt::format(" {} ", word)) + ")"; };
  return std::visit(
      Overloaded{
          [&](const Constant& constant) { return print_constant(expr->type.id, constant.value, format_); },
          [&](const Parameter& parameter) { return fmt::format("${}", parameter.index + 1); },
          [&](const ColumnRef& column) { return print(column.id); },
          [&](const FunctionCall& call) {
            const std::string_view name = call.function->name;
            if (name.empty() || std::isalpha(name[0]) || name[0] == '_') return print_call(name, *expr);
            return arguments.size() == 1 ? fmt::format("({} {})", name, print(arguments)) : infix(name);
          },
          [&](const RoutineCall& call) { return print_call(call.routine->name, *expr); },
          [&](const Compare& compare) { return infix(operator_of(compare)); },
          [&](const CompareArray& compare) {
            return infix(fmt::format("{} {}", symbol_of(compare.comparison), compare.all ? "ALL" : "ANY"));
          },
          [&](const InList&) { return fmt::format("({} IN ({}))", print(arguments[0]), print(arguments.subspan(1))); },
          [&](const And&) { return infix("AND"); },
          [&](const Or&) { return infix("OR"); },
          [&](const Not&) { return fmt::format("(NOT {})", print(arguments)); },
          [&](const IsNull&) { return fmt::format("({} IS NULL)", print(arguments)); },
          [&](const Case&) { return print_case(*expr); },
          [&](const Coalesce&) { return print_call("COALESCE", *expr); },
          [&](const Extremum& extremum) { return print_call(extremum.greatest ? "GREATEST" : "LEAST", *expr); },
          [&](const Let& let) { return fmt::format("(LET {} = {})", print(let.column), print(arguments, " IN ")); },
          [&](const Cast&) {
            return fmt::format("{}::{}", print(arguments), type_name(expr->type, format_.user_types));
          },
          [&](const MakeArray&) { return fmt::format("ARRAY[{}]", print(arguments)); },
          [&](const Subquery& subquery) { return print_subquery(subquery); },
      },
      expr->node);
}

std::string ExprPrinter::print(std::span<const ExprPtr> exprs, std::string_view separator) {
  std::string text;
  for (const ExprPtr& expr : exprs) text.append(text.empty() ? "" : separator).append(print(expr));
  return text;
}

std::string ExprPrinter::print(ColumnId column) const {
  const std::string& name = columns_.name(column);
  return name.empty() || name == "?column?" ? fmt::format("#{}", raw(column)) : name;
}

std::string ExprPrinter::print(std::span<const ColumnId> columns) const {
  std::string text;
  for (ColumnId column : columns) text.append(text.empty() ? "" : ", ").append(print(column));
  return text;
}

std::string ExprPrinter::print_call(std::string_view name, const Expr& expr) {
  return fmt::format("{}({})", name, print(expr.arguments));
}

std::string ExprPrinter::print_case(const Expr& expr) {
  std::string text = "CASE";
  for (size_t i = 0; i + 1 < expr.arguments.size(); i += 2) {
    text += " WHEN " + print(std::span(expr.arguments).subspan(i, 2), " THEN ");
  }
  return text + " ELSE " + print(expr.arguments.back()) + " END";
}

std::string ExprPrinter::print_subquery(const Subquery& subquery) {
  const size_t number = ++subplan_count_;
  subplans_.push_back({number, subquery.plan.get()});
  if (subquery.kind == Subquery::Kind::Exists) return fmt::format("EXISTS(SubPlan {})", number);
  return fmt::format("{}({} FROM SubPlan {})", subquery.kind == Subquery::Kind::Any ? "ANY" : "",
                     print(subquery.result), number);
}

}  // namespace firn::sql
