// Small tools for stacking operators.
#pragma once

#include <string>
#include <vector>

#include "sql/binder/scope.hpp"
#include "sql/binder/types/callee.hpp"

namespace firn::sql::binding {

// One row without columns.
OperatorPtr single_row();
// A null condition adds nothing.
void add_filter(OperatorPtr& plan, ExprPtr condition);
OperatorPtr make_join(Join::Kind kind, OperatorPtr left, OperatorPtr right, ExprPtr condition = nullptr);
FunctionScan make_function_scan(State& state, const Callee& callee, std::string_view name);

// Each extends the Map at the top of the plan, or adds one.
void define(OperatorPtr& plan, ColumnId column, ExprPtr expr);
ColumnId define(State& state, OperatorPtr& plan, ExprPtr expr, std::string_view name);
// Defines nothing if the expression already is a column of this level's plan.
ColumnId column_for(Scope& scope, OperatorPtr& plan, const ExprPtr& expr, std::string_view name);

// A different column for each target. Untyped ones become text.
std::vector<Field> settle_fields(State& state, Relation& relation);
std::vector<ColumnId> columns_of(std::span<const Field> fields);
// New columns with the same names and types.
std::vector<Field> copy_fields(State& state, std::span<const Field> fields);
std::vector<Field> make_fields(State& state, std::span<const ColumnDef> columns);
// Applies a list of column aliases, which may be shorter. `owner` is for the error.
void rename_fields(std::vector<Field>& fields, Nodes names, std::string_view owner);

}  // namespace firn::sql::binding
