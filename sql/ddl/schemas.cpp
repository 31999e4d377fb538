#include <algorithm>
#include <map>

#include "sql/ddl/access/subjects.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/statements.hpp"

namespace firn::sql::ddl {

namespace {

// Null for a GRANT.
const PgQuery__RangeVar* relation_of(const Node& node) {
  if (FIRN_NODE_IS(&node, CREATE_SEQ_STMT)) return node.create_seq_stmt->sequence;
  if (FIRN_NODE_IS(&node, CREATE_STMT)) return node.create_stmt->relation;
  if (FIRN_NODE_IS(&node, VIEW_STMT)) return node.view_stmt->view;
  if (FIRN_NODE_IS(&node, INDEX_STMT)) return node.index_stmt->relation;
  return FIRN_NODE_IS(&node, CREATE_TRIG_STMT) ? node.create_trig_stmt->relation : nullptr;
}

// The statements inside CREATE SCHEMA run with the new schema first in the search path, and kind by kind.
void create_elements(Draft& draft, const std::string& schema) {
  static constexpr PgQuery__Node__NodeCase kinds[] = {
      PG_QUERY__NODE__NODE_CREATE_SEQ_STMT, PG_QUERY__NODE__NODE_CREATE_STMT, PG_QUERY__NODE__NODE_VIEW_STMT,
      PG_QUERY__NODE__NODE_INDEX_STMT, PG_QUERY__NODE__NODE_CREATE_TRIG_STMT};
  std::multimap<ptrdiff_t, ParsedStatement> by_kind;
  for (const std::string& text : draft.source().inner_statements()) {
    const ParsedStatement element = parse(text).at(0);
    const PgQuery__RangeVar* name = relation_of(*element.node);
    if (name != nullptr && *name->schemaname != '\0' && name->schemaname != schema) {
      throw SqlError(static_cast<SqlState>(pack_sql_state("42P15")), "CREATE names schema {}, but {} is being created",
                     name->schemaname, schema);
    }
    by_kind.emplace(std::ranges::find(kinds, element.node->node_case) - kinds, element);
  }
  std::vector<std::string> path{schema};
  path.insert(path.end(), draft.context().search_path.begin(), draft.context().search_path.end());
  BindContext context = draft.context();
  context.search_path = path;
  context.role = draft.schema_named(schema).access.owner;
  for (const auto& [kind, element] : by_kind) {
    if (!is_ddl(element)) throw not_supported("this statement inside CREATE SCHEMA");
    DdlOutcome outcome = apply_ddl(element, draft.catalog(), context, [&] { return draft.new_storage(); });
    std::ranges::move(outcome.notices, std::back_inserter(draft.outcome().notices));
    std::ranges::move(outcome.follow_ups, std::back_inserter(draft.outcome().follow_ups));
  }
}

}  // namespace

std::string create_schema(Draft& draft, const PgQuery__CreateSchemaStmt& statement) {
  const std::string name = *statement.schemaname
                               ? statement.schemaname
                               : draft.catalog().cluster().role_name(access::role_of(draft, *statement.authrole));
  check_schema_name(name);
  if (draft.catalog().find_schema(name)) {
    draft.skip_or_throw(statement.if_not_exists,
                        SqlError(SqlState::DuplicateSchema, "schema \"{}\" already exists", name));
  } else {
    draft.put(SchemaDef{draft.catalog().new_id(), name});
    if (statement.n_schema_elts > 0) create_elements(draft, name);
  }
  return "CREATE SCHEMA";
}

}  // namespace firn::sql::ddl
