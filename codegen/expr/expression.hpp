// Emits the code of expressions over the columns that the Emitter has bound.
#pragma once

#include <span>
#include <vector>

#include "codegen/emit/emitter.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::codegen {

SqlValue evaluate(Emitter& e, const sql::Expr& expr);
std::vector<SqlValue> evaluate_all(Emitter& e, std::span<const sql::ExprPtr> exprs);
std::vector<SqlValue> column_values(const Emitter& e, std::span<const sql::ColumnId> columns);

void jump_unless_true(Emitter& e, const sql::Expr& condition, Label target);
void when_true(Emitter& e, const sql::Expr& condition, Builder::Emit then);

// Defined with the operators, since it runs a plan.
SqlValue evaluate_subquery(Emitter& e, const sql::Subquery& subquery, Type type);

}  // namespace firn::codegen
