// SELECT and VALUES: binds the clauses and stacks their operators.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// `parent` is null at the top. `recursive` is the query of WITH RECURSIVE that this one defines, if any.
Relation bind_select(State& state, Scope* parent, const PgQuery__SelectStmt& select, CommonTable* recursive = nullptr);

// The INTO clause of a statement, which a set operation keeps in its leftmost term. Null if there is none.
const PgQuery__IntoClause* into_clause_of(const PgQuery__SelectStmt& select);

}  // namespace firn::sql::binding
