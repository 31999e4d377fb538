#include "sql/ddl/table/indexes.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/relation_kinds.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/constraints.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/text/stored_sql.hpp"

namespace firn::sql::ddl {

namespace {

using Role = IndexDef::Role;

// PostgreSQL's limit.
constexpr size_t max_index_columns = 32;

void name_index(TableEdit& edit, IndexDef& index, std::span<const std::string> parts) {
  Draft& draft = edit.draft();
  const TableDef& table = edit.table();
  index.id = draft.catalog().new_id();
  if (!index.name.empty()) {
    draft.name_is_free(table.schema, index.name);
    if (index.role != Role::Plain) check_constraint_name(table, index.name);
    return;
  }
  const auto is_taken = [&](const std::string& name) {
    return draft.catalog().has_relation_named(table.schema, name) || has_constraint(table, name);
  };
  index.name = index.role == Role::PrimaryKey
                   ? generate_name(table.name, {}, "pkey", is_taken)
                   : generate_name(table.name, parts, index.role == Role::Plain ? "idx" : "key", is_taken);
}

void make_primary(TableDef& table, const IndexDef& index) {
  if (std::ranges::count(table.indexes, Role::PrimaryKey, &IndexDef::role) > 0) {
    throw SqlError(SqlState::InvalidTableDefinition, "multiple primary keys for table \"{}\" are not allowed",
                   table.name);
  }
  for (ColumnPosition position : index.columns) table.columns[position].not_null = true;
  if (!table.partition_key && index.columns.size() > 1) table.partition_key = index.columns.front();
}

// What CREATE INDEX asks for.
struct IndexRequest {
  IndexDef index;
  std::vector<std::string> name_parts;
  std::string obstacle;  // Why it cannot be built, if so.
};

ExprPtr bind_immutable(Draft& draft, const TableDef& table, const Node& expression) {
  ExprPtr value = bind_over_table(draft.binder(), table, expression, {.name = "an index", .subqueries = false});
  if (is_immutable(*value)) return value;
  throw SqlError(SqlState::InvalidObjectDefinition, "functions in an index must be marked IMMUTABLE");
}

void add_element(Draft& draft, const TableDef& table, const PgQuery__IndexElem& element, IndexRequest& request) {
  if (element.n_collation > 0 && request.index.unique) {
    const std::string_view collation = names_of(FIRN_NODES(element, collation)).back();
    if (collation != "C" && collation != "POSIX") throw not_supported("a unique index with a collation");
  }
  std::vector<std::string> columns{element.name};
  std::string part = element.name;
  if (element.expr) {
    const bool is_column = bind_immutable(draft, table, *element.expr)->as<ColumnRef>() != nullptr;
    columns = columns_in(*element.expr);
    part = is_column ? columns.front() : "expr";
    if (FIRN_NODE_IS(element.expr, FUNC_CALL)) part = names_of(FIRN_NODES(*element.expr->func_call, funcname)).back();
    if (!is_column) request.obstacle = "on an expression";
  }
  for (const std::string& name : columns) request.index.columns.push_back(column_position(table, name));
  const auto repeats = std::ranges::count(request.name_parts, part);
  request.name_parts.push_back(repeats > 0 ? part + std::to_string(repeats) : part);
}

IndexRequest read_request(Draft& draft, const TableDef& table, const PgQuery__IndexStmt& statement) {
  IndexRequest request{{.name = statement.idxname, .unique = statement.unique != 0}};
  const std::string method = statement.access_method;
  if (method == "gin" || method == "gist" || method == "spgist" || method == "brin") {
    request.obstacle = "using " + method;
  } else if (method != "btree" && method != "hash") {
    throw SqlError(SqlState::UndefinedObject, "access method \"{}\" does not exist", method);
  }
  for (const Node* element : FIRN_NODES(statement, index_params))
    add_element(draft, table, *element->index_elem, request);
  for (const Node* included : FIRN_NODES(statement, index_including_params)) {
    column_position(table, included->index_elem->name);
    request.name_parts.emplace_back(included->index_elem->name);
  }
  // An index over all rows answers whatever a partial one would.
  if (statement.where_clause)
    require_boolean(draft.binder(), bind_immutable(draft, table, *statement.where_clause), "WHERE");
  if (statement.unique) {
    if (statement.where_clause) throw not_supported("a partial unique index");
    if (statement.nulls_not_distinct) throw not_supported("NULLS NOT DISTINCT");
    if (!request.obstacle.empty()) throw not_supported("a unique index " + request.obstacle);
  }
  return request;
}

}  // namespace

IndexDef* find_index(TableDef& table, std::string_view name) {
  for (auto* indexes : {&table.indexes, &table.unbuilt_indexes}) {
    const auto found = std::ranges::find(*indexes, name, &IndexDef::name);
    if (found != indexes->end()) return &*found;
  }
  return nullptr;
}

bool is_unique_key(const TableDef& table, std::span<const ColumnPosition> columns) {
  return std::ranges::any_of(table.indexes, [&](const IndexDef& index) {
    return index.unique && std::ranges::is_permutation(index.columns, columns);
  });
}

void require_ordered(const ColumnDef& column) {
  if (type_info(column.type.id).ordered) return;
  throw SqlError(SqlState::UndefinedObject, "column \"{}\" cannot be a key, since type {} has no order", column.name,
                 type_name(column.type));
}

void add_index(TableEdit& edit, IndexDef index) {
  TableDef& table = edit.table();
  if (index.columns.size() > max_index_columns) {
    throw SqlError(SqlState::TooManyColumns, "cannot use more than {} columns in an index", max_index_columns);
  }
  for (ColumnPosition position : index.columns) require_ordered(table.columns[position]);
  if (index.role == Role::PrimaryKey) make_primary(table, index);
  name_index(edit, index, column_names(table, index.columns));
  index.storage = edit.draft().new_storage();
  table.indexes.push_back(std::move(index));
  edit.publish();
}

void drop_index(TableEdit& edit, const std::string& name, bool cascade) {
  const auto is_it = [&](const IndexDef& index) { return index.name == name; };
  std::erase_if(edit.table().indexes, is_it);
  std::erase_if(edit.table().unbuilt_indexes, is_it);
  const TableRef parent = edit.publish();
  Draft& draft = edit.draft();
  for (const TableRef& referencing : draft.catalog().find_referencing_tables(parent->id)) {
    TableDef child = *referencing;
    const auto loses_its_key = [&](const ForeignKeyDef& key) {
      if (key.parent != parent->id || is_unique_key(*parent, key.parent_columns)) return false;
      draft.cascade_or_throw(cascade, "index " + name, fmt::format("constraint {} on table {}", key.name, child.name));
      return true;
    };
    if (std::erase_if(child.foreign_keys, loses_its_key) > 0) draft.put(std::move(child));
  }
  edit.reload();
}

std::string create_index(Draft& draft, const PgQuery__IndexStmt& statement) {
  TableEdit edit(draft, draft.binder().find_table(*statement.relation));
  IndexRequest request = read_request(draft, edit.table(), statement);
  if (!draft.name_is_free(edit.table().schema, request.index.name, statement.if_not_exists)) return "CREATE INDEX";
  name_index(edit, request.index, request.name_parts);
  if (request.obstacle.empty()) {
    add_index(edit, std::move(request.index));
  } else {
    draft.notice(fmt::format("index \"{}\" is recorded but not built, since firn has no index {}", request.index.name,
                             request.obstacle));
    edit.table().unbuilt_indexes.push_back(std::move(request.index));
  }
  edit.finish();
  return "CREATE INDEX";
}

// New storage makes the engine build the index again.
std::string reindex(Draft& draft, const PgQuery__ReindexStmt& statement) {
  if (!statement.relation) throw not_supported("REINDEX of a schema or database");
  const bool only_one = statement.kind == PG_QUERY__REINDEX_OBJECT_TYPE__REINDEX_OBJECT_INDEX;
  const QualifiedName name = draft.binder().qualified_name(*statement.relation);
  const TableRef indexed =
      only_one ? find_table_of_index(draft, name, false) : draft.binder().find_table(*statement.relation);
  draft.change<TableDef>(indexed->id, [&](TableDef& table) {
    for (IndexDef& index : table.indexes) {
      if (!only_one || index.name == name.name) index.storage = draft.new_storage();
    }
  });
  return "REINDEX";
}

}  // namespace firn::sql::ddl
