#include "sql/ddl/access/statements.hpp"

namespace firn::sql::ddl::access {
namespace {

template <auto Member, auto Function>
std::string handle(Draft& draft, const Node& node) {
  return Function(draft, *(node.*Member));
}

Handler by_kind(PgQuery__ObjectType kind, Handler for_role, Handler for_database) {
  if (kind == PG_QUERY__OBJECT_TYPE__OBJECT_ROLE) return for_role;
  return kind == PG_QUERY__OBJECT_TYPE__OBJECT_DATABASE ? for_database : nullptr;
}

}  // namespace

Handler handler_for(const Node& statement) {
  switch (statement.node_case) {
    case PG_QUERY__NODE__NODE_CREATE_ROLE_STMT:
      return handle<&Node::create_role_stmt, create_role>;
    case PG_QUERY__NODE__NODE_ALTER_ROLE_STMT:
      return handle<&Node::alter_role_stmt, alter_role>;
    case PG_QUERY__NODE__NODE_DROP_ROLE_STMT:
      return handle<&Node::drop_role_stmt, drop_role>;
    case PG_QUERY__NODE__NODE_GRANT_ROLE_STMT:
      return handle<&Node::grant_role_stmt, grant_role>;
    case PG_QUERY__NODE__NODE_ALTER_ROLE_SET_STMT:
      return handle<&Node::alter_role_set_stmt, set_for_role>;
    case PG_QUERY__NODE__NODE_ALTER_DATABASE_SET_STMT:
      return handle<&Node::alter_database_set_stmt, set_for_database>;
    case PG_QUERY__NODE__NODE_ALTER_DATABASE_STMT:
      return handle<&Node::alter_database_stmt, alter_database>;
    case PG_QUERY__NODE__NODE_GRANT_STMT:
      return handle<&Node::grant_stmt, grant>;
    case PG_QUERY__NODE__NODE_ALTER_DEFAULT_PRIVILEGES_STMT:
      return handle<&Node::alter_default_privileges_stmt, alter_default_privileges>;
    case PG_QUERY__NODE__NODE_ALTER_OWNER_STMT:
      return handle<&Node::alter_owner_stmt, alter_owner>;
    case PG_QUERY__NODE__NODE_REASSIGN_OWNED_STMT:
      return handle<&Node::reassign_owned_stmt, reassign_owned>;
    case PG_QUERY__NODE__NODE_DROP_OWNED_STMT:
      return handle<&Node::drop_owned_stmt, drop_owned>;
    case PG_QUERY__NODE__NODE_RENAME_STMT:
      return by_kind(statement.rename_stmt->rename_type, handle<&Node::rename_stmt, rename_role>,
                     handle<&Node::rename_stmt, rename_database>);
    case PG_QUERY__NODE__NODE_COMMENT_STMT:
      return by_kind(statement.comment_stmt->objtype, handle<&Node::comment_stmt, comment_on_role>,
                     handle<&Node::comment_stmt, comment_on_database>);
    default:
      return nullptr;
  }
}

}  // namespace firn::sql::ddl::access
