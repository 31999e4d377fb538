#include "sql/inspect/relations.hpp"

#include <algorithm>
#include <charconv>

#include "common/error.hpp"
#include "common/types/ascii.hpp"
#include "common/types/type_info.hpp"
#include "sql/ddl/text/stored_sql.hpp"
#include "sql/inspect/parts.hpp"
#include "sql/inspect/system_oids.hpp"

namespace firn::sql {
namespace {

uint32_t take_number(std::string_view& text) {
  uint32_t number = 0;
  const char* end = std::from_chars(text.begin(), text.end(), number).ptr;
  text.remove_prefix(std::min<size_t>(end + 1 - text.begin(), text.size()));
  return number;
}

}  // namespace

char relation_kind(const Parts& parts, const CatalogObject& object) {
  if (const auto* table = std::get_if<TableRef>(&object)) return (*table)->source_view == ObjectId::None ? 'r' : 'm';
  if (const auto* type = std::get_if<TypeRef>(&object)) return (*type)->kind == TypeDef::Kind::Composite ? 'c' : 0;
  if (std::holds_alternative<SequenceRef>(object)) return 'S';
  return std::holds_alternative<ViewRef>(object) && parts.materialized_view_of(id_of(object)) == ObjectId::None ? 'v'
                                                                                                                : 0;
}

std::span<const ColumnDef> attributes_of(const CatalogObject& object) {
  if (const auto* type = std::get_if<TypeRef>(&object)) return (*type)->attributes;
  const std::vector<ColumnDef>* columns = columns_of(&object);
  return columns != nullptr ? *columns : std::span<const ColumnDef>();
}

bool is_temporary_schema(const Catalog& catalog, ObjectId schema) {
  const auto def = catalog.get<SchemaDef>(schema);
  return def && def->name.starts_with("pg_temp_");
}

bool is_identity(const ColumnDef& column) {
  return column.generation == ColumnDef::Generation::IdentityAlways ||
         column.generation == ColumnDef::Generation::IdentityByDefault;
}

bool has_shown_default(const ColumnDef& column) {
  if (!ascii::equal_ignoring_case(column.default_sql, "null"))
    return !column.default_sql.empty() && !is_identity(column);
  return column.type.has_modifier() || column.type.domain != TypeId::Invalid;
}

ObjectId collation_of(TypeId type) {
  if (const TypeId element = type_info(type).element; element != TypeId::Invalid) return collation_of(element);
  if (type == TypeId::Name) return system_oid::c_collation;
  return type_info(type).category == 'S' ? system_oid::default_collation : ObjectId::None;
}

std::vector<IndexDef::Key> defined_keys(const IndexDef& index) {
  std::vector<IndexDef::Key> keys = index.keys;
  if (!keys.empty()) return keys;
  for (const ColumnPosition column : index.columns) keys.push_back({.column = column});
  return keys;
}

const IndexDef* referenced_index(const Catalog& catalog, const ForeignKeyDef& key) {
  for (const IndexDef& index : catalog.get<TableDef>(key.parent)->indexes) {
    if (index.unique && index.predicate_sql.empty() && std::ranges::is_permutation(index.columns, key.parent_columns)) {
      return &index;
    }
  }
  return nullptr;
}

std::vector<ColumnPosition> columns_used_by(const TableDef& table, std::string_view sql) {
  std::vector<ColumnPosition> positions;
  for (const std::string& name : ddl::columns_in(ddl::StoredSql::expression(sql).root())) {
    const auto column = std::ranges::find(table.columns, name, &ColumnDef::name);
    if (column != table.columns.end()) positions.push_back(static_cast<ColumnPosition>(column - table.columns.begin()));
  }
  return positions;
}

std::string expression_label(std::string_view sql) {
  const ddl::StoredSql stored = ddl::StoredSql::expression(sql);
  const Node* node = stored.root().select_stmt->target_list[0]->res_target->val;
  while (FIRN_NODE_IS(node, TYPE_CAST)) node = node->type_cast->arg;
  if (FIRN_NODE_IS(node, COLUMN_REF)) return std::string(names_of(FIRN_NODES(*node->column_ref, fields)).back());
  if (FIRN_NODE_IS(node, FUNC_CALL)) return std::string(names_of(FIRN_NODES(*node->func_call, funcname)).back());
  return FIRN_NODE_IS(node, COALESCE_EXPR) ? "coalesce" : "expr";
}

// Each item is `type:size:sql`.
std::string make_node_tree(std::span<const TreeItem> items) {
  std::string tree;
  for (const TreeItem& item : items) tree += fmt::format("{}:{}:{}", raw(item.type), item.sql.size(), item.sql);
  return tree;
}

std::string make_node_tree(std::string_view sql, TypeId type) {
  const TreeItem item{std::string(sql), type};
  return make_node_tree(std::span(&item, sql.empty() ? 0 : 1));
}

std::vector<TreeItem> read_node_tree(std::string_view tree) {
  std::vector<TreeItem> items;
  while (!tree.empty()) {
    const TypeId type{take_number(tree)};
    const uint32_t size = take_number(tree);
    items.push_back({std::string(tree.substr(0, size)), type});
    tree.remove_prefix(items.back().sql.size());
  }
  return items;
}

}  // namespace firn::sql
