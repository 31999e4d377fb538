// WITH queries. Each is bound once, and every reference starts as a SpoolScan. When the statement around it is
// complete, a query that is read once and has no side effects takes that scan's place; any other is spooled.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// The clause may be null. Its queries see the enclosing scopes, so bind it before FROM.
void bind_with(Scope& scope, const PgQuery__WithClause* clause);
// Null if no WITH query of that name is in scope.
OperatorPtr read_common_table(Scope& scope, std::string_view name, std::vector<Field>& fields);
// The targets may come to refer to other columns.
void finish_with(Scope& scope, OperatorPtr& plan, std::span<Target> targets);

}  // namespace firn::sql::binding
