// Row values. All have the one type `record`, so a field can be selected only where the expression shows how its row
// was made.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

ExprPtr make_record(State& state, std::span<const NamedExpr> fields);
// With fields named f1, f2 and so on.
ExprPtr make_record(State& state, std::span<const ExprPtr> values);
// Of the columns, under their own names.
ExprPtr make_record(State& state, std::span<const ColumnId> columns);

// Throws 42809 if it is no row. The fields of a subquery's row share its plan, so only one of them may be used.
std::vector<NamedExpr> fields_of(const ExprPtr& row);
ExprPtr select_field(const ExprPtr& row, std::string_view name);
// For a row, IS NULL and IS NOT NULL both speak of every field.
ExprPtr test_null(State& state, ExprPtr value, bool is_null);

// A column that is NULL exactly where an outer join found no row of the range. The range has a nullable_input.
ColumnId row_marker(Scope& owner, const Range& range);

}  // namespace firn::sql::binding
