// The statements about roles, privileges, owners and databases. Each changes the draft and returns the command tag.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl::access {

using Handler = std::string (*)(Draft&, const Node&);
// Null unless it is one of these. They do their own checks of the role that runs them.
Handler handler_for(const Node& statement);

std::string create_role(Draft& draft, const PgQuery__CreateRoleStmt& statement);
std::string alter_role(Draft& draft, const PgQuery__AlterRoleStmt& statement);
std::string rename_role(Draft& draft, const PgQuery__RenameStmt& statement);
std::string comment_on_role(Draft& draft, const PgQuery__CommentStmt& statement);
std::string drop_role(Draft& draft, const PgQuery__DropRoleStmt& statement);
std::string grant_role(Draft& draft, const PgQuery__GrantRoleStmt& statement);

std::string set_for_role(Draft& draft, const PgQuery__AlterRoleSetStmt& statement);
std::string set_for_database(Draft& draft, const PgQuery__AlterDatabaseSetStmt& statement);

std::string alter_database(Draft& draft, const PgQuery__AlterDatabaseStmt& statement);
std::string rename_database(Draft& draft, const PgQuery__RenameStmt& statement);
std::string comment_on_database(Draft& draft, const PgQuery__CommentStmt& statement);

std::string grant(Draft& draft, const PgQuery__GrantStmt& statement);
std::string alter_default_privileges(Draft& draft, const PgQuery__AlterDefaultPrivilegesStmt& statement);

std::string alter_owner(Draft& draft, const PgQuery__AlterOwnerStmt& statement);
std::string reassign_owned(Draft& draft, const PgQuery__ReassignOwnedStmt& statement);
std::string drop_owned(Draft& draft, const PgQuery__DropOwnedStmt& statement);
// The OWNER TO among the commands of an ALTER TABLE, if there is one.
void change_relation_owner(Draft& draft, const PgQuery__AlterTableStmt& statement);

}  // namespace firn::sql::ddl::access
