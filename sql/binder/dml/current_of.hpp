// WHERE CURRENT OF. A cursor keeps the key of each row beside it, and the clause is a comparison with that key. So it
// is planned like any other condition, and the plan serves every cursor.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// Adds outputs for the keys of the tables that a cursor's query locks, or else of the only one that it reads.
void add_row_keys(State& state, const Lockable& lockable, Query& query);

ExprPtr bind_current_of(State& state, Scan& target, const PgQuery__CurrentOfExpr& clause);

}  // namespace firn::sql::binding
