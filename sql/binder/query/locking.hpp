// FOR UPDATE and FOR SHARE. The two key-level strengths are treated as these.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// `obstacle` is what the query itself has that keeps its rows from being traced to table rows, or is empty. Returns
// what a locking clause of an enclosing query would have to lock.
Lockable apply_locking(Scope& scope, OperatorPtr& plan, Nodes clauses, std::string_view obstacle);

}  // namespace firn::sql::binding
