// One function for each DDL statement. Each changes the draft and returns the command tag.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

std::string create_schema(Draft& draft, const PgQuery__CreateSchemaStmt& statement);
std::string create_table(Draft& draft, const PgQuery__CreateStmt& statement);
// CREATE TABLE AS and SELECT INTO.
std::string create_table_as(Draft& draft, const PgQuery__IntoClause& into, const Node& query, bool if_not_exists);
std::string create_index(Draft& draft, const PgQuery__IndexStmt& statement);
std::string create_view(Draft& draft, const PgQuery__ViewStmt& statement);
std::string create_materialized_view(Draft& draft, const PgQuery__CreateTableAsStmt& statement);
std::string create_sequence(Draft& draft, const PgQuery__CreateSeqStmt& statement);
std::string create_routine(Draft& draft, const PgQuery__CreateFunctionStmt& statement);

std::string alter_table(Draft& draft, const PgQuery__AlterTableStmt& statement);
std::string alter_sequence(Draft& draft, const PgQuery__AlterSeqStmt& statement);
std::string rename(Draft& draft, const PgQuery__RenameStmt& statement);
std::string rename_schema(Draft& draft, const PgQuery__RenameStmt& statement);
std::string set_schema(Draft& draft, const PgQuery__AlterObjectSchemaStmt& statement);
std::string comment(Draft& draft, const PgQuery__CommentStmt& statement);

std::string refresh(Draft& draft, const PgQuery__RefreshMatViewStmt& statement);
std::string reindex(Draft& draft, const PgQuery__ReindexStmt& statement);
std::string cluster(Draft& draft, const PgQuery__ClusterStmt& statement);
std::string truncate(Draft& draft, const PgQuery__TruncateStmt& statement);
std::string drop(Draft& draft, const PgQuery__DropStmt& statement);

}  // namespace firn::sql::ddl
