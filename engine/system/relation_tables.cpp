// The catalogs that describe schemas, relations and their columns.
#include <algorithm>

#include "common/types/type_info.hpp"
#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/cells.hpp"
#include "engine/system/system_views.hpp"
#include "engine/system/type_layout.hpp"
#include "sql/access/grants.hpp"
#include "sql/catalog/column_groups.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/catalog/indexes.hpp"
#include "sql/inspect/parts.hpp"
#include "sql/inspect/relations.hpp"
#include "sql/inspect/system_oids.hpp"
#include "storage/table/table.hpp"

namespace firn::engine {
namespace {

void read_schemas(SessionState& session, SystemRows& rows) {
  for (const auto& [id, object] : session.catalog->catalog.objects()) {
    if (sql::schema_of(object) != ObjectId::None) continue;
    const sql::Access& access = sql::access_of(object);
    rows.add({id, sql::name_of(object), access.owner, acl_cell(session, access)});
  }
}

// pg_dump writes only what differs from these.
void read_initial_privileges(SessionState& session, SystemRows& rows) {
  sql::Catalog initial = sql::Catalog::initial();
  sql::open_first_schemas(initial);
  for (const ObjectId schema : {sql::system_schema, sql::public_schema}) {
    rows.add({schema, sql::system_oid::pg_namespace, acl_cell(session, sql::access_of(*initial.find(schema)))});
  }
}

// What differs between the rows of pg_class.
struct ClassRow {
  ObjectId id;
  std::string_view name;
  ObjectId schema;
  char kind;
  size_t column_count = 0;
  TypeId row_type = TypeId::Invalid;
  sql::Access access;
  uint32_t access_method = 0;
  const sql::TableDef* table = nullptr;  // Also of an index.
  bool has_triggers = false;
  std::vector<std::string> options;
  bool is_unlogged_sequence = false;
};

void add_class(SessionState& session, SystemRows& rows, const ClassRow& row) {
  const auto stored = row.table != nullptr ? session.services.store.find_table(row.table->storage) : nullptr;
  const sql::TableDef* table = row.kind != 'i' ? row.table : nullptr;
  const bool has_file = row.table != nullptr || row.kind == 'S';
  const bool has_indexes = table != nullptr && !(table->indexes.empty() && table->unbuilt_indexes.empty());
  const bool is_unlogged = row.table != nullptr ? row.table->unlogged : row.is_unlogged_sequence;
  const char persistence = sql::is_temporary_schema(session.catalog->catalog, row.schema) ? 't'
                           : is_unlogged                                                  ? 'u'
                                                                                          : 'p';
  rows.add({row.id, row.name, row.schema, row.row_type, row.access.owner, row.access_method,
            has_file ? row.id : ObjectId::None, stored ? static_cast<double>(stored->approximate_rows()) : -1.0,
            has_indexes, persistence, row.kind, row.column_count, table != nullptr ? table->checks.size() : 0,
            row.kind == 'v' || row.kind == 'm', row.has_triggers, table == nullptr || table->populated,
            table != nullptr ? 'd' : 'n', acl_cell(session, row.access), null_if_empty(row.options)});
}

// Of firn's own, only those that differ from what the table's definition would give it anyway.
std::vector<std::string> table_options(const sql::TableDef& table) {
  std::vector<std::string> options = table.options;
  const auto key = std::ranges::find(table.indexes, sql::IndexDef::Role::PrimaryKey, &sql::IndexDef::role);
  const bool is_implied =
      key != table.indexes.end() && key->columns.size() > 1 && table.partition_key == key->columns[0];
  if (table.partition_key && !is_implied)
    options.push_back("partition_key=" + table.columns[*table.partition_key].name);
  if (!table.column_groups.empty()) options.push_back("layout=" + sql::layout_text(table, table.column_groups));
  return options;
}

const std::vector<sql::ColumnDef>& sequence_columns() {
  static const std::vector<sql::ColumnDef> columns{
      {"last_value", {TypeId::Int8}, true}, {"log_cnt", {TypeId::Int8}, true}, {"is_called", {TypeId::Bool}, true}};
  return columns;
}

std::span<const sql::ColumnDef> shown_columns(const sql::CatalogObject& object) {
  return std::holds_alternative<sql::SequenceRef>(object) ? sequence_columns() : sql::attributes_of(object);
}

ClassRow class_row(const sql::Catalog& catalog, const sql::CatalogObject& object, char kind) {
  ClassRow row{sql::id_of(object),           sql::name_of(object),    sql::schema_of(object), kind,
               shown_columns(object).size(), sql::type_id_of(object), sql::access_of(object)};
  if (const auto* table = std::get_if<sql::TableRef>(&object)) {
    row.table = table->get();
    row.access_method = sql::system_oid::heap.oid;
    // PostgreSQL enforces foreign keys with triggers, so clients look for them only where it says that there are some.
    row.has_triggers = !row.table->triggers.empty() || !row.table->foreign_keys.empty() ||
                       !catalog.find_referencing_tables(row.id).empty();
    row.options = table_options(*row.table);
  } else if (const auto* view = std::get_if<sql::ViewRef>(&object)) {
    row.has_triggers = !(*view)->triggers.empty();
    row.options = (*view)->options;
  } else if (const auto* sequence = std::get_if<sql::SequenceRef>(&object)) {
    row.is_unlogged_sequence = (*sequence)->unlogged;
  }
  return row;
}

uint32_t method_of(const sql::IndexDef& index) {
  const auto& methods = sql::system_oid::index_methods;
  const auto* found = std::ranges::find(methods, index.method, &sql::system_oid::AccessMethod::name);
  return (found != std::end(methods) ? found : methods)->oid;
}

void read_classes(SessionState& session, SystemRows& rows) {
  const sql::Catalog& catalog = session.catalog->catalog;
  const sql::Parts& parts = session.catalog->parts();
  for (const auto& [id, object] : catalog.objects()) {
    if (const char kind = sql::relation_kind(parts, object)) add_class(session, rows, class_row(catalog, object, kind));
  }
  for (const sql::Part& part : parts.all()) {
    const auto* index = part.as<sql::IndexDef>();
    if (index == nullptr) continue;
    add_class(session, rows,
              {index->id,
               index->name,
               part.table()->schema,
               'i',
               sql::defined_keys(*index).size() + index->included.size(),
               TypeId::Invalid,
               {part.table()->access.owner},
               method_of(*index),
               part.table()});
  }
  for (const sql::SystemViewDef& view : system_views()) {
    add_class(session, rows, {view.id, view.name, view.schema, view.is_table ? 'r' : 'v', view.columns.size()});
  }
}

void add_attributes(SessionState& session, SystemRows& rows, ObjectId relation,
                    std::span<const sql::ColumnDef> columns) {
  using enum sql::ColumnDef::Generation;
  int number = 0;
  for (const sql::ColumnDef& column : columns) {
    const Type type = column.type;
    const TypeLayout layout = layout_of(type.id);
    const char identity = column.generation == IdentityAlways ? 'a' : sql::is_identity(column) ? 'd' : '\0';
    rows.add({relation, column.name, type.declared_id(), layout.length, ++number,
              type_info(type.declared_id()).element != TypeId::Invalid,
              type.domain == TypeId::Invalid ? type.modifier : -1, layout.by_value, layout.alignment, layout.storage,
              column.not_null, sql::has_shown_default(column), identity, column.generation == Stored ? 's' : '\0',
              sql::collation_of(type.id), acl_cell(session, column.grants)});
  }
}

std::vector<sql::ColumnDef> index_columns(const sql::TableDef& table, const sql::IndexDef& index) {
  std::vector<sql::ColumnDef> columns;
  const auto add = [&](ColumnPosition position) {
    columns.push_back({table.columns[position].name, table.columns[position].type});
  };
  for (const sql::IndexDef::Key& key : sql::defined_keys(index)) {
    if (key.expression_sql.empty()) {
      add(key.column);
    } else {
      const bool is_built = index.storage != StorageId::None;
      columns.push_back({sql::expression_label(key.expression_sql),
                         is_built ? sql::stored_type(table, index.columns[columns.size()]) : Type{TypeId::Text}});
    }
  }
  std::ranges::for_each(index.included, add);
  return columns;
}

void read_attributes(SessionState& session, SystemRows& rows) {
  const sql::Parts& parts = session.catalog->parts();
  for (const auto& [id, object] : session.catalog->catalog.objects()) {
    if (sql::relation_kind(parts, object) != 0) add_attributes(session, rows, id, shown_columns(object));
  }
  for (const sql::Part& part : parts.all()) {
    if (const auto* index = part.as<sql::IndexDef>()) {
      add_attributes(session, rows, index->id, index_columns(*part.table(), *index));
    }
  }
  for (const sql::SystemViewDef& view : system_views()) add_attributes(session, rows, view.id, view.columns);
}

void read_defaults(SessionState& session, SystemRows& rows) {
  for (const sql::Part& part : session.catalog->parts().all()) {
    const auto* column = part.as<sql::ColumnDef>();
    if (column == nullptr) continue;
    rows.add({part.id, sql::id_of(*part.owner), column - sql::attributes_of(*part.owner).data() + 1,
              sql::make_node_tree(column->default_sql, column->type.declared_id())});
  }
}

void read_sequences(SessionState& session, SystemRows& rows) {
  for (const auto& [id, object] : session.catalog->catalog.objects()) {
    if (const auto* sequence = std::get_if<sql::SequenceRef>(&object)) {
      const sql::SequenceDef& def = **sequence;
      rows.add({id, def.type, def.start, def.increment, def.maximum, def.minimum, def.cache, def.cycle});
    }
  }
}

// A view's rule has the oid of the view that holds its query.
void read_rules(SessionState& session, SystemRows& rows) {
  for (const auto& [id, object] : session.catalog->catalog.objects()) {
    const auto* view = std::get_if<sql::ViewRef>(&object);
    if (view == nullptr) continue;
    const ObjectId materialized = session.catalog->parts().materialized_view_of(id);
    rows.add({id, materialized != ObjectId::None ? materialized : id, sql::make_node_tree((*view)->sql)});
  }
}

void read_access_methods(SessionState&, SystemRows& rows) {
  rows.add({sql::system_oid::heap.oid, sql::system_oid::heap.name, 't'});
  for (const auto& [name, oid] : sql::system_oid::index_methods) rows.add({oid, name, 'i'});
}

}  // namespace

void add_relation_tables(SystemViews& views) {
  views.table("pg_namespace", 2615, "oid oid, nspname name, nspowner oid, nspacl _aclitem", read_schemas);
  views.table("pg_init_privs", 3394, "objoid oid, classoid oid, objsubid int4=0, privtype char=i, initprivs _aclitem",
              read_initial_privileges);
  views.table("pg_class", 1259, R"(
      oid oid, relname name, relnamespace oid, reltype oid, reloftype oid=0, relowner oid, relam oid, relfilenode oid,
      reltablespace oid=0, relpages int4=0, reltuples float4, relallvisible int4=0, reltoastrelid oid=0,
      relhasindex bool, relisshared bool=f, relpersistence char, relkind char, relnatts int2, relchecks int2,
      relhasrules bool, relhastriggers bool, relhassubclass bool=f, relrowsecurity bool=f, relforcerowsecurity bool=f,
      relispopulated bool, relreplident char, relispartition bool=f, relrewrite oid=0, relfrozenxid xid=0,
      relminmxid xid=0, relacl _aclitem, reloptions _text, relpartbound pg_node_tree=NULL)",
              read_classes);
  views.table("pg_attribute", 1249, R"(
      attrelid oid, attname name, atttypid oid, attstattarget int4=-1, attlen int2, attnum int2, attndims int4,
      attcacheoff int4=-1, atttypmod int4, attbyval bool, attalign char, attstorage char, attcompression char=,
      attnotnull bool, atthasdef bool, atthasmissing bool=f, attidentity char, attgenerated char, attisdropped bool=f,
      attislocal bool=t, attinhcount int4=0, attcollation oid, attacl _aclitem, attoptions _text=NULL,
      attfdwoptions _text=NULL, attmissingval _text=NULL)",
              read_attributes);
  views.table("pg_attrdef", 2604, "oid oid, adrelid oid, adnum int2, adbin pg_node_tree", read_defaults);
  views.table("pg_sequence", 2224, R"(
      seqrelid oid, seqtypid oid, seqstart int8, seqincrement int8, seqmax int8, seqmin int8, seqcache int8,
      seqcycle bool)",
              read_sequences);
  views.table("pg_rewrite", 2618, R"(
      oid oid, rulename name=_RETURN, ev_class oid, ev_type char=1, ev_enabled char=O, is_instead bool=t,
      ev_qual pg_node_tree=, ev_action pg_node_tree)",
              read_rules);
  views.table("pg_am", 2601, "oid oid, amname name, amhandler regproc=0, amtype char", read_access_methods);
}

}  // namespace firn::engine
