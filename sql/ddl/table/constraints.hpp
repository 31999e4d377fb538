// A table's named constraints: CHECK, PRIMARY KEY, UNIQUE and foreign keys.
#pragma once

#include "sql/ddl/table/table_edit.hpp"

namespace firn::sql::ddl {

// A constraint, whether it was written beside a column or on its own.
struct ConstraintSpec {
  const PgQuery__Constraint* node;
  std::vector<std::string> columns;
  bool deferrable = false;
  bool initially_deferred = false;
};

ConstraintSpec table_constraint(const PgQuery__Constraint& node);
// Adds them in an order in which each finds what it needs.
void add_constraints(TableEdit& edit, std::vector<ConstraintSpec> constraints);
void drop_constraint(TableEdit& edit, const std::string& name, bool cascade);

bool has_constraint(const TableDef& table, std::string_view name);
SqlError no_such_constraint(const TableDef& table, std::string_view name);
// Throws 42710 if the name is taken.
void check_constraint_name(const TableDef& table, std::string_view name);
// Throws 42804 unless the key's columns can be compared with those that they refer to.
void check_key_types(Draft& draft, const TableDef& child, const ForeignKeyDef& key);

}  // namespace firn::sql::ddl
