// The DDL of enums, domains and composite types. Each function changes the draft and returns the command tag.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

std::string create_enum(Draft& draft, const PgQuery__CreateEnumStmt& statement);
std::string alter_enum(Draft& draft, const PgQuery__AlterEnumStmt& statement);
std::string create_domain(Draft& draft, const PgQuery__CreateDomainStmt& statement);
std::string alter_domain(Draft& draft, const PgQuery__AlterDomainStmt& statement);
std::string create_composite(Draft& draft, const PgQuery__CompositeTypeStmt& statement);
std::string alter_composite(Draft& draft, const PgQuery__AlterTableStmt& statement);
void rename_attribute(Draft& draft, const PgQuery__RenameStmt& statement);
void rename_domain_constraint(Draft& draft, const PgQuery__RenameStmt& statement);

// Whether it is a DROP, COMMENT, RENAME, SET SCHEMA or ALTER whose object is a type or part of one.
bool is_about_type(const Node& statement);
std::string change_type(Draft& draft, const Node& statement);

// A new type with its id and schema, but not yet in the catalog. Throws 42710 if its name is taken.
TypeDef new_type(Draft& draft, const QualifiedName& name, TypeDef::Kind kind);
// Throws 42704, or 42809 for a type that is built in, a relation's, or not of the kind.
TypeRef find_defined_type(Draft& draft, const QualifiedName& name, std::optional<TypeDef::Kind> kind = std::nullopt);

}  // namespace firn::sql::ddl
