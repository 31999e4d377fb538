// Row values: those of composite types, and anonymous records. All of the latter have the one type `record`, so a field
// of one can be selected only where the query shows how it was made.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

ExprPtr make_record(State& state, std::span<const NamedExpr> fields);
// With fields named f1, f2 and so on.
ExprPtr make_record(State& state, std::span<const ExprPtr> values);
// Of the columns, under their own names.
ExprPtr make_record(State& state, std::span<const ColumnId> columns);
// The values already have the types of the attributes.
ExprPtr make_composite(State& state, TypeId type, std::vector<ExprPtr> values);
// Of the relation's row type if the fields are its columns, else a record.
ExprPtr make_whole_row(State& state, ObjectId relation, std::span<const NamedExpr> fields);
// Casts each field of a ROW(...) to its attribute, or throws 42846. Null if `row` is no such constructor.
ExprPtr cast_constructor(State& state, const Expr& row, TypeId type, Coercion coercion);

// Throws 42809 if it is no row. The fields share `row`, so only one may be used if that cannot be repeated.
std::vector<NamedExpr> fields_of(State& state, const ExprPtr& row);
// Null if the value is no row or has no such field.
ExprPtr try_select_field(State& state, const ExprPtr& row, std::string_view name);
// value.name is another way to write name(value). Null if there is no such function.
ExprPtr try_call_as_field(State& state, const ExprPtr& value, std::string_view name);
ExprPtr select_field(State& state, const ExprPtr& row, std::string_view name);
// Lets fields be selected from a column that is defined as `value`.
void note_record_shape(State& state, ColumnId column, const Expr& value);
// For a row, IS NULL and IS NOT NULL both speak of every field.
ExprPtr test_null(State& state, ExprPtr value, bool is_null);

// A column that is NULL exactly where an outer join found no row of the range. The range has a nullable_input.
ColumnId row_marker(Scope& owner, const Range& range);

}  // namespace firn::sql::binding
