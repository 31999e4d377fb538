#include "sql/ddl/extensions.hpp"

namespace firn::sql::ddl {
namespace {

constexpr std::string_view built_in_extension = "pg_stat_statements";

}  // namespace

bool is_about_built_in_extension(const Node& node) {
  constexpr PgQuery__ObjectType extension = PG_QUERY__OBJECT_TYPE__OBJECT_EXTENSION;
  if (FIRN_NODE_IS(&node, CREATE_EXTENSION_STMT)) return node.create_extension_stmt->extname == built_in_extension;
  if (FIRN_NODE_IS(&node, COMMENT_STMT))
    return node.comment_stmt->objtype == extension && string_of(node.comment_stmt->object) == built_in_extension;
  return FIRN_NODE_IS(&node, DROP_STMT) && node.drop_stmt->remove_type == extension && node.drop_stmt->n_objects == 1 &&
         string_of(node.drop_stmt->objects[0]) == built_in_extension;
}

std::string skip_built_in_extension(Draft& draft, const Node& node) {
  draft.notice(fmt::format("extension \"{}\" is built in, skipping", built_in_extension));
  if (FIRN_NODE_IS(&node, COMMENT_STMT)) return "COMMENT";
  return FIRN_NODE_IS(&node, DROP_STMT) ? "DROP EXTENSION" : "CREATE EXTENSION";
}

}  // namespace firn::sql::ddl
