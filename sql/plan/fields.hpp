// The one place that knows which fields of each operator hold expressions and columns. Analyses and rewrites that
// treat all operators alike are built on it.
#pragma once

#include <functional>

#include "sql/plan/routine.hpp"

namespace firn::sql {

// Any member may be left empty.
struct FieldVisitor {
  std::function<void(ExprPtr&)> expr;     // Each root expression that is not null.
  std::function<void(ColumnId&)> use;     // Each column that is named outside an expression.
  std::function<void(ColumnId&)> define;  // Each column that the operator introduces.
};

// Looks at `op` alone, not at its inputs.
void visit_fields(Operator& op, const FieldVisitor& visitor);
// The visitor must not write.
void visit_fields(const Operator& op, const FieldVisitor& visitor);

struct StepVisitor {
  std::function<void(ExprPtr&)> expr;
  std::function<void(Query&)> query;
  std::function<void(VariableIndex)> assign;
};

// Looks at nested steps too.
void visit_steps(Steps& steps, const StepVisitor& visitor);
// The visitor must not write.
void visit_steps(const Steps& steps, const StepVisitor& visitor);

}  // namespace firn::sql
