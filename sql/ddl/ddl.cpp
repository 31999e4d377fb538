#include "sql/ddl/ddl.hpp"

#include "sql/ddl/access/authorization.hpp"
#include "sql/ddl/access/statements.hpp"
#include "sql/ddl/extensions.hpp"
#include "sql/ddl/routine_options.hpp"
#include "sql/ddl/routines.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/triggers.hpp"
#include "sql/ddl/types/type_statements.hpp"

namespace firn::sql {

namespace {

using ddl::Draft;
using Handler = std::string (*)(Draft&, const Node&);

template <auto Member, auto Function>
std::string handle(Draft& draft, const Node& node) {
  return Function(draft, *(node.*Member));
}

// In a set operation it belongs to the first SELECT.
const PgQuery__IntoClause* into_clause(const PgQuery__SelectStmt* select) {
  while (select->larg) select = select->larg;
  return select->into_clause;
}

std::string select_into(Draft& draft, const Node& node) {
  return ddl::create_table_as(draft, *into_clause(node.select_stmt), node, false);
}

std::string create_from_query(Draft& draft, const PgQuery__CreateTableAsStmt& create) {
  if (create.objtype == PG_QUERY__OBJECT_TYPE__OBJECT_MATVIEW) return ddl::create_materialized_view(draft, create);
  if (FIRN_NODE_IS(create.query, SELECT_STMT) && into_clause(create.query->select_stmt))
    throw SqlError(SqlState::SyntaxError, "SELECT INTO is not allowed here");
  return ddl::create_table_as(draft, *create.into, *create.query, create.if_not_exists);
}

Handler handler_for(const Node& node) {
  if (const Handler handler = ddl::access::handler_for(node)) return handler;
  if (ddl::is_about_built_in_extension(node)) return ddl::skip_built_in_extension;
  if (ddl::is_about_type(node)) return ddl::change_type;
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_CREATE_ENUM_STMT:
      return handle<&Node::create_enum_stmt, ddl::create_enum>;
    case PG_QUERY__NODE__NODE_ALTER_ENUM_STMT:
      return handle<&Node::alter_enum_stmt, ddl::alter_enum>;
    case PG_QUERY__NODE__NODE_CREATE_DOMAIN_STMT:
      return handle<&Node::create_domain_stmt, ddl::create_domain>;
    case PG_QUERY__NODE__NODE_ALTER_DOMAIN_STMT:
      return handle<&Node::alter_domain_stmt, ddl::alter_domain>;
    case PG_QUERY__NODE__NODE_COMPOSITE_TYPE_STMT:
      return handle<&Node::composite_type_stmt, ddl::create_composite>;
    case PG_QUERY__NODE__NODE_CREATE_SCHEMA_STMT:
      return handle<&Node::create_schema_stmt, ddl::create_schema>;
    case PG_QUERY__NODE__NODE_CREATE_STMT:
      return handle<&Node::create_stmt, ddl::create_table>;
    case PG_QUERY__NODE__NODE_CREATE_TABLE_AS_STMT:
      return handle<&Node::create_table_as_stmt, create_from_query>;
    case PG_QUERY__NODE__NODE_SELECT_STMT:
      return into_clause(node.select_stmt) ? select_into : nullptr;
    case PG_QUERY__NODE__NODE_INDEX_STMT:
      return handle<&Node::index_stmt, ddl::create_index>;
    case PG_QUERY__NODE__NODE_VIEW_STMT:
      return handle<&Node::view_stmt, ddl::create_view>;
    case PG_QUERY__NODE__NODE_CREATE_SEQ_STMT:
      return handle<&Node::create_seq_stmt, ddl::create_sequence>;
    case PG_QUERY__NODE__NODE_CREATE_FUNCTION_STMT:
      return handle<&Node::create_function_stmt, ddl::create_routine>;
    case PG_QUERY__NODE__NODE_ALTER_FUNCTION_STMT:
      return handle<&Node::alter_function_stmt, ddl::alter_routine>;
    case PG_QUERY__NODE__NODE_CREATE_TRIG_STMT:
      return handle<&Node::create_trig_stmt, ddl::create_trigger>;
    case PG_QUERY__NODE__NODE_ALTER_TABLE_STMT:
      return handle<&Node::alter_table_stmt, ddl::alter_table>;
    case PG_QUERY__NODE__NODE_ALTER_SEQ_STMT:
      return handle<&Node::alter_seq_stmt, ddl::alter_sequence>;
    case PG_QUERY__NODE__NODE_RENAME_STMT:
      return handle<&Node::rename_stmt, ddl::rename>;
    case PG_QUERY__NODE__NODE_ALTER_OBJECT_SCHEMA_STMT:
      return handle<&Node::alter_object_schema_stmt, ddl::set_schema>;
    case PG_QUERY__NODE__NODE_COMMENT_STMT:
      return handle<&Node::comment_stmt, ddl::comment>;
    case PG_QUERY__NODE__NODE_REFRESH_MAT_VIEW_STMT:
      return handle<&Node::refresh_mat_view_stmt, ddl::refresh>;
    case PG_QUERY__NODE__NODE_REINDEX_STMT:
      return handle<&Node::reindex_stmt, ddl::reindex>;
    case PG_QUERY__NODE__NODE_CLUSTER_STMT:
      return handle<&Node::cluster_stmt, ddl::cluster>;
    case PG_QUERY__NODE__NODE_TRUNCATE_STMT:
      return handle<&Node::truncate_stmt, ddl::truncate>;
    case PG_QUERY__NODE__NODE_DROP_STMT:
      return handle<&Node::drop_stmt, ddl::drop>;
    default:
      return nullptr;
  }
}

}  // namespace

bool is_ddl(const ParsedStatement& parsed) { return handler_for(*parsed.node) != nullptr; }

bool takes_variables(const ParsedStatement& parsed) {
  const Node* node = parsed.node;
  if (FIRN_NODE_IS(node, CREATE_TABLE_AS_STMT))
    return node->create_table_as_stmt->objtype != PG_QUERY__OBJECT_TYPE__OBJECT_MATVIEW;
  return FIRN_NODE_IS(node, SELECT_STMT);
}

DdlOutcome apply_ddl(const ParsedStatement& parsed, Catalog& draft, const BindContext& context,
                     const std::function<StorageId()>& new_storage_id) {
  Draft work(parsed, draft, context, new_storage_id);
  const Node& node = *parsed.node;
  if (ddl::access::handler_for(node) == nullptr) ddl::access::authorize(work, node);
  std::string tag = handler_for(node)(work, node);
  ddl::follow_returned_types(work);
  if (FIRN_NODE_IS(&node, ALTER_TABLE_STMT)) ddl::access::change_relation_owner(work, *node.alter_table_stmt);
  ddl::access::forget_dropped_schemas(work);
  work.outcome().tag = std::move(tag);
  return std::move(work.outcome());
}

}  // namespace firn::sql
