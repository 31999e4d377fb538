// The SEARCH and CYCLE clauses of a recursive query: more columns, which each round computes from those of the last.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// `recursion` is the table's RecursiveUnion. Returns the columns that the clauses add to the table.
std::vector<Field> add_traversal(State& state, const CommonTable& table, Operator& recursion);

}  // namespace firn::sql::binding
