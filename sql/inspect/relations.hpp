// What PostgreSQL's catalog says about tables, views, indexes and their columns, in its own terms.
#pragma once

#include <string>
#include <vector>

#include "sql/access/grants.hpp"

namespace firn::sql {

class Parts;

// pg_class.relkind, or 0 for an object that clients do not see as a relation.
char relation_kind(const Parts& parts, const CatalogObject& object);
// The columns of a table or view, or the attributes of a composite type; else none.
std::span<const ColumnDef> attributes_of(const CatalogObject& object);
bool is_temporary_schema(const Catalog& catalog, ObjectId schema);
bool is_identity(const ColumnDef& column);
// Whether pg_attrdef has a row for it. DEFAULT NULL counts only if it has to be cast.
bool has_shown_default(const ColumnDef& column);
// None if the type is no string.
ObjectId collation_of(TypeId type);

// Each key as it was defined, also where the index lists only columns.
std::vector<IndexDef::Key> defined_keys(const IndexDef& index);
// The unique index of the parent that a foreign key refers to.
const IndexDef* referenced_index(const Catalog& catalog, const ForeignKeyDef& key);
// The columns that an expression over the table names, in the order of their first use.
std::vector<ColumnPosition> columns_used_by(const TableDef& table, std::string_view sql);

// What an index calls its column for this expression.
std::string expression_label(std::string_view sql);

// A pg_node_tree holds stored SQL: an expression or a list of them, each with the type that it is converted to.
struct TreeItem {
  std::string sql;
  TypeId type = TypeId::Invalid;
};
std::string make_node_tree(std::span<const TreeItem> items);
std::string make_node_tree(std::string_view sql, TypeId type = TypeId::Invalid);
std::vector<TreeItem> read_node_tree(std::string_view tree);

}  // namespace firn::sql
