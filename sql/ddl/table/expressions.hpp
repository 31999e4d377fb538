// The expressions that a table stores as text: defaults, generated columns and checks.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// Binds an expression over the table's columns, only to check it or to learn its type.
ExprPtr bind_over_table(Binder& binder, const TableDef& table, const Node& expression, const Clause& clause);
ExprPtr bind_over_table(Binder& binder, const TableDef& table, std::string_view sql, const Clause& clause);
// Throws 42804 unless the value is a boolean.
void require_boolean(Binder& binder, ExprPtr value, std::string_view construct);
bool is_immutable(const Expr& expression);

// The form in which to store an expression, so that it means the same under any search path and table name: columns
// are unqualified, and sequences and routines qualified.
std::string stored_form(Draft& draft, std::string_view sql);

// The defaults, generation expressions, checks, and the expressions and predicates of indexes.
std::vector<std::string*> expressions_of(TableDef& table);
bool calls_routine(Draft& draft, const TableDef& table, std::string_view sql, const RoutineDef& routine);

}  // namespace firn::sql::ddl
