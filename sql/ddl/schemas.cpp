#include "sql/ddl/statements.hpp"

namespace firn::sql::ddl {

std::string create_schema(Draft& draft, const PgQuery__CreateSchemaStmt& statement) {
  if (statement.n_schema_elts > 0) throw not_supported("CREATE SCHEMA with statements inside it");
  const std::string name = *statement.schemaname ? statement.schemaname : statement.authrole->rolename;
  if (name.empty()) throw not_supported("CREATE SCHEMA without a name");
  if (name.starts_with("pg_")) {
    throw SqlError(SqlState::ReservedName, "unacceptable schema name \"{}\"", name)
        .hint("Names that start with \"pg_\" belong to the system.");
  }
  if (draft.catalog().find_schema(name)) {
    draft.skip_or_throw(statement.if_not_exists,
                        SqlError(SqlState::DuplicateSchema, "schema \"{}\" already exists", name));
  } else {
    draft.put(SchemaDef{draft.catalog().new_id(), name});
  }
  return "CREATE SCHEMA";
}

}  // namespace firn::sql::ddl
