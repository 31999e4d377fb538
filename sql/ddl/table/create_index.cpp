// CREATE INDEX, REINDEX and CLUSTER.
#include <algorithm>

#include "sql/catalog/indexes.hpp"
#include "sql/ddl/relation_kinds.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/table/indexes.hpp"
#include "sql/ddl/text/stored_sql.hpp"

namespace firn::sql::ddl {
namespace {

std::string read_method(const PgQuery__IndexStmt& statement) {
  static constexpr std::string_view others[] = {"hash", "gin", "gist", "spgist", "brin"};
  std::string method = statement.access_method;
  if (method == "btree") return {};
  if (std::ranges::count(others, method) == 0) {
    throw SqlError(SqlState::UndefinedObject, "access method \"{}\" does not exist", method);
  }
  if (statement.unique) throw not_supported("a unique index using " + method);
  if (method == "hash" && statement.n_index_params + statement.n_index_including_params > 1) {
    throw not_supported("a hash index with several columns");
  }
  return method;
}

// Text compares by bytes, so every class of a b-tree means the same.
std::string read_operator_class(const PgQuery__IndexElem& element) {
  if (element.n_opclass == 0) return {};
  std::string name(string_of(FIRN_NODES(element, opclass).back()));
  if (name.ends_with("_ops")) return name;
  throw SqlError(SqlState::UndefinedObject, "operator class \"{}\" does not exist", name);
}

IndexDef::Key read_key(Draft& draft, const TableDef& table, const PgQuery__IndexElem& element, const std::string& sql) {
  IndexDef::Key key{.descending = element.ordering == PG_QUERY__SORT_BY_DIR__SORTBY_DESC,
                    .operator_class = read_operator_class(element)};
  key.nulls_first = element.nulls_ordering == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_DEFAULT
                        ? key.descending
                        : element.nulls_ordering == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_FIRST;
  if (element.expr == nullptr) {
    key.column = column_position(table, element.name);
  } else if (bind_over_table(draft.binder(), table, *element.expr, clause::index)->as<ColumnRef>()) {
    key.column = column_position(table, columns_in(*element.expr).front());
  } else {
    // The name of the table, for its whole row, would not survive a change of its columns.
    for (const std::string& name : columns_in(*element.expr)) column_position(table, name);
    key.expression_sql = stored_form(draft, sql);
  }
  return key;
}

void check_collation(const PgQuery__IndexElem& element) {
  static constexpr std::string_view byte_orders[] = {"C", "POSIX", "default", "ucs_basic"};
  if (element.n_collation > 0 &&
      std::ranges::count(byte_orders, string_of(FIRN_NODES(element, collation).back())) == 0) {
    throw not_supported("a unique index with a collation");
  }
}

IndexDef read_index(Draft& draft, const TableDef& table, const PgQuery__IndexStmt& statement) {
  IndexDef index{.name = statement.idxname,
                 .unique = statement.unique != 0,
                 .nulls_not_distinct = statement.nulls_not_distinct != 0,
                 .method = read_method(statement)};
  const int32_t start = statement.relation->location;
  const std::vector<std::string> texts = draft.source().leading_expressions(start);
  for (const Node* node : FIRN_NODES(statement, index_params)) {
    if (index.unique) check_collation(*node->index_elem);
    index.keys.push_back(read_key(draft, table, *node->index_elem, texts.at(index.keys.size())));
    index.columns.push_back(index.keys.back().column);
  }
  for (const Node* node : FIRN_NODES(statement, index_including_params)) {
    if (node->index_elem->expr != nullptr) throw not_supported("an expression among the included columns");
    index.included.push_back(column_position(table, node->index_elem->name));
  }
  if (statement.where_clause != nullptr) {
    bind_over_table(draft.binder(), table, *statement.where_clause, clause::index);
    for (const std::string& name : columns_in(*statement.where_clause)) column_position(table, name);
    index.predicate_sql = stored_form(draft, draft.source().rest_after("where", start));
  }
  return index;
}

// New storage makes the engine build an index again. `only` is empty for all of the table's.
void rebuild_indexes(Draft& draft, const TableRef& table, std::string_view only) {
  TableEdit edit(draft, table);
  for (IndexDef& index : edit.table().indexes) {
    if (!only.empty() && index.name != only) continue;
    index.storage = draft.new_storage();
    if (needs_hidden_columns(index)) edit.hidden_columns_changed();
  }
  edit.finish();
}

}  // namespace

std::string create_index(Draft& draft, const PgQuery__IndexStmt& statement) {
  TableEdit edit(draft, draft.binder().find_table(*statement.relation));
  IndexDef index = read_index(draft, edit.table(), statement);
  if (!draft.name_is_free(edit.table().schema, index.name, statement.if_not_exists)) return "CREATE INDEX";
  add_index(edit, std::move(index));
  edit.finish();
  return "CREATE INDEX";
}

std::string reindex(Draft& draft, const PgQuery__ReindexStmt& statement) {
  if (statement.kind == PG_QUERY__REINDEX_OBJECT_TYPE__REINDEX_OBJECT_INDEX) {
    const QualifiedName name = draft.binder().qualified_name(*statement.relation);
    rebuild_indexes(draft, find_table_of_index(draft, name, false), name.name);
  } else if (statement.relation != nullptr) {
    rebuild_indexes(draft, draft.binder().find_table(*statement.relation), {});
  } else {
    const bool of_schema = statement.kind == PG_QUERY__REINDEX_OBJECT_TYPE__REINDEX_OBJECT_SCHEMA;
    if (!of_schema && statement.name != draft.context().database_name)
      throw not_supported("REINDEX of another database");
    const ObjectId schema = of_schema ? draft.schema_named(statement.name).id : ObjectId::None;
    if (statement.kind == PG_QUERY__REINDEX_OBJECT_TYPE__REINDEX_OBJECT_SYSTEM) return "REINDEX";
    for (const TableRef& table : draft.all<TableDef>()) {
      const bool is_temporary = draft.catalog().get<SchemaDef>(table->schema)->name.starts_with("pg_temp");
      if (of_schema ? table->schema == schema : !is_temporary) rebuild_indexes(draft, table, {});
    }
  }
  return "REINDEX";
}

std::string cluster(Draft& draft, const PgQuery__ClusterStmt& statement) {
  if (*statement.indexname == '\0') throw not_supported("CLUSTER without USING");
  TableEdit edit(draft, draft.binder().find_table(*statement.relation));
  const IndexDef* index = find_index(edit.table(), statement.indexname);
  if (index == nullptr) {
    throw SqlError(SqlState::UndefinedObject, "index \"{}\" for table \"{}\" does not exist", statement.indexname,
                   edit.table().name);
  }
  if (!index->method.empty() || needs_hidden_columns(*index))
    throw not_supported("CLUSTER on an index that is no b-tree on plain columns");
  edit.sort_rows(keys_of(*index));
  edit.finish();
  return "CLUSTER";
}

}  // namespace firn::sql::ddl
