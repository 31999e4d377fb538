// The parts of bind_utility() that have files of their own.
#pragma once

#include "sql/utility/utility.hpp"

namespace firn::sql::utility {

// Throws 42501 if the role may not run the statement.
void authorize(const Node& statement, Binder& binder);
StatementBody bind_copy(const PgQuery__CopyStmt& copy, Binder& binder);
statement::DeclareCursor bind_declare_cursor(const PgQuery__DeclareCursorStmt& declare, Binder& binder);
statement::Fetch bind_fetch(const PgQuery__FetchStmt& fetch);
statement::SetConstraints bind_set_constraints(const PgQuery__ConstraintsSetStmt& set, const BindContext& context);
StatementBody bind_set(const PgQuery__VariableSetStmt& set);
statement::Transaction bind_transaction(const PgQuery__TransactionStmt& transaction);

}  // namespace firn::sql::utility
