#include "sql/ddl/table/indexes.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/catalog/indexes.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/table/constraints.hpp"
#include "sql/ddl/table/hidden_columns.hpp"
#include "sql/ddl/text/stored_sql.hpp"

namespace firn::sql::ddl {

namespace {

using Role = IndexDef::Role;

// PostgreSQL's limit.
constexpr size_t max_index_columns = 32;

// An expression goes by the name of its function, or of the column that it casts.
std::string label_of(const Node* node) {
  if (FIRN_NODE_IS(node, TYPE_CAST)) {
    const std::string inner = label_of(node->type_cast->arg);
    return inner != "expr" ? inner : std::string(string_of(FIRN_NODES(*node->type_cast->type_name, names).back()));
  }
  if (FIRN_NODE_IS(node, COLUMN_REF)) return columns_in(*node).front();
  if (FIRN_NODE_IS(node, COALESCE_EXPR)) return "coalesce";
  return FIRN_NODE_IS(node, FUNC_CALL) ? std::string(string_of(FIRN_NODES(*node->func_call, funcname).back())) : "expr";
}

std::vector<std::string> name_parts(const TableDef& table, const IndexDef& index) {
  std::vector<std::string> parts;
  const auto add = [&](const std::string& label) {
    std::string part = label;
    for (int number = 1; std::ranges::count(parts, part) > 0; ++number) part = label + std::to_string(number);
    parts.push_back(std::move(part));
  };
  for (const IndexDef::Key& key : keys_of(index)) {
    add(key.expression_sql.empty()
            ? table.columns[key.column].name
            : label_of(StoredSql::expression(key.expression_sql).root().select_stmt->target_list[0]->res_target->val));
  }
  for (const std::string& name : column_names(table, index.included)) add(name);
  return parts;
}

void name_index(TableEdit& edit, IndexDef& index) {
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
  index.name = index.role == Role::PrimaryKey ? generate_name(table.name, {}, "pkey", is_taken)
                                              : generate_name(table.name, name_parts(table, index),
                                                              index.role == Role::Plain ? "idx" : "key", is_taken);
}

void make_primary(TableDef& table, const IndexDef& index) {
  if (std::ranges::count(table.indexes, Role::PrimaryKey, &IndexDef::role) > 0) {
    throw SqlError(SqlState::InvalidTableDefinition, "multiple primary keys for table \"{}\" are not allowed",
                   table.name);
  }
  for (ColumnPosition position : index.columns) table.columns[position].not_null = true;
  if (!table.partition_key && index.columns.size() > 1) table.partition_key = index.columns.front();
}

bool can_be_built(const IndexDef& index) { return index.method.empty() || index.method == "hash"; }

}  // namespace

IndexDef* find_index(TableDef& table, std::string_view name) {
  for (auto* indexes : {&table.indexes, &table.unbuilt_indexes}) {
    const auto found = std::ranges::find(*indexes, name, &IndexDef::name);
    if (found != indexes->end()) return &*found;
  }
  return nullptr;
}

std::vector<IndexDef::Key> keys_of(const IndexDef& index) {
  std::vector<IndexDef::Key> keys = index.keys;
  if (!keys.empty()) return keys;
  for (const ColumnPosition position : index.columns) keys.push_back({position});
  return keys;
}

std::vector<std::string*> expressions_of(IndexDef& index) {
  std::vector<std::string*> expressions{&index.predicate_sql};
  for (IndexDef::Key& key : index.keys) expressions.push_back(&key.expression_sql);
  std::erase_if(expressions, [](const std::string* sql) { return sql->empty(); });
  return expressions;
}

bool index_uses_column(const TableDef& table, IndexDef index, ColumnPosition position) {
  const auto is_it = [&](const IndexDef::Key& key) { return key.expression_sql.empty() && key.column == position; };
  const auto reads_it = [&](const std::string* sql) { return uses_column(*sql, table.columns[position].name); };
  return std::ranges::any_of(keys_of(index), is_it) || std::ranges::count(index.included, position) > 0 ||
         std::ranges::any_of(expressions_of(index), reads_it);
}

void renumber_columns(IndexDef& index, const std::function<ColumnPosition(ColumnPosition)>& renumber) {
  for (size_t part = 0; part < index.columns.size(); ++part) {
    if (!index.keys.empty() && !index.keys[part].expression_sql.empty()) continue;
    index.columns[part] = renumber(index.columns[part]);
    if (!index.keys.empty()) index.keys[part].column = index.columns[part];
  }
  for (ColumnPosition& position : index.included) position = renumber(position);
}

bool has_unique_key(const TableDef& table, std::span<const ColumnPosition> columns) {
  return std::ranges::any_of(table.indexes, [&](const IndexDef& index) {
    return is_unique_key(index) && std::ranges::is_permutation(index.columns, columns);
  });
}

void require_ordered(Type type) {
  if (type_info(type.id).ordered) return;
  throw SqlError(SqlState::UndefinedObject, "type {} has no order, so it cannot be a key", type_name(type));
}

void add_index(TableEdit& edit, IndexDef index) {
  TableDef& table = edit.table();
  if (index.columns.size() + index.included.size() > max_index_columns) {
    throw SqlError(SqlState::TooManyColumns, "cannot use more than {} columns in an index", max_index_columns);
  }
  const std::vector<Type> types = check_index(edit.draft(), table, index);
  if (index.role == Role::PrimaryKey) make_primary(table, index);
  name_index(edit, index);
  if (can_be_built(index)) {
    for (const Type type : types) require_ordered(type);
    if (needs_hidden_columns(index)) edit.hidden_columns_changed();
    index.storage = edit.draft().new_storage();
    table.indexes.push_back(std::move(index));
  } else {
    edit.draft().notice(fmt::format("index \"{}\" is recorded but not built, since firn has no index using {}",
                                    index.name, index.method));
    table.unbuilt_indexes.push_back(std::move(index));
  }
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
      if (key.parent != parent->id || has_unique_key(*parent, key.parent_columns)) return false;
      draft.cascade_or_throw(cascade, "index " + name, fmt::format("constraint {} on table {}", key.name, child.name));
      return true;
    };
    if (std::erase_if(child.foreign_keys, loses_its_key) > 0) draft.put(std::move(child));
  }
  edit.reload();
}

}  // namespace firn::sql::ddl
