// Prints expressions much as SQL would spell them, for people to read.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "common/types/format_settings.hpp"
#include "sql/plan/query.hpp"

namespace firn::sql {

std::string_view symbol_of(Comparison comparison);

class ExprPrinter {
 public:
  explicit ExprPrinter(const ColumnTable& columns, const FormatSettings& format = {})
      : columns_(columns), format_(format) {}

  std::string print(const ExprPtr& expr);
  std::string print(std::span<const ExprPtr> exprs, std::string_view separator = ", ");
  std::string print(ColumnId column) const;
  std::string print(std::span<const ColumnId> columns) const;

  // Subqueries are printed as "SubPlan n". This returns those met since the last call, for the caller to print.
  struct SubPlan {
    size_t number;
    const Operator* plan;
  };
  std::vector<SubPlan> take_subplans() { return std::exchange(subplans_, {}); }

 private:
  std::string print_call(std::string_view name, const Expr& expr);
  std::string print_case(const Expr& expr);
  std::string print_subquery(const Subquery& subquery);

  const ColumnTable& columns_;
  FormatSettings format_;
  std::vector<SubPlan> subplans_;
  size_t subplan_count_ = 0;
};

}  // namespace firn::sql
