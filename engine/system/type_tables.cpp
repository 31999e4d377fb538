// The catalogs of types, casts and collations.
#include "common/types/type_info.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/cells.hpp"
#include "engine/system/type_layout.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/catalog/identifier.hpp"
#include "sql/inspect/built_ins.hpp"
#include "sql/inspect/parts.hpp"
#include "sql/inspect/relations.hpp"
#include "sql/inspect/system_oids.hpp"

namespace firn::engine {
namespace {

// What differs between the rows of pg_type.
struct TypeRow {
  TypeId id;
  std::string name;
  ObjectId schema;
  char kind;
  std::string io_prefix;
  sql::Access access;
  ObjectId relation = ObjectId::None;
  const sql::TypeDef* domain = nullptr;
};

void add_type_row(const SessionState& session, SystemRows& rows, const TypeRow& row) {
  const sql::TypeDef no_domain{};
  const sql::TypeDef& domain = row.domain != nullptr ? *row.domain : no_domain;
  const TypeId held_as = row.domain != nullptr ? domain.base.id : row.id;
  const TypeInfo info = type_info(row.id);
  const TypeLayout layout = layout_of(held_as);
  const auto io = [&](const char* suffix) { return sql::built_in_id(row.io_prefix + suffix); };
  rows.add({row.id,
            row.name,
            row.schema,
            row.access.owner,
            layout.length,
            layout.by_value,
            row.kind,
            row.kind == 'p' ? 'P' : type_info(held_as).category,
            info.preferred,
            row.relation,
            info.element != TypeId::Invalid ? sql::built_in_id("array_subscript_handler") : ObjectId::None,
            info.element,
            info.array,
            io("in"),
            io("out"),
            io("recv"),
            io("send"),
            layout.alignment,
            layout.storage,
            domain.not_null,
            domain.base.declared_id(),
            domain.base.domain == TypeId::Invalid ? domain.base.modifier : -1,
            row.domain != nullptr && type_info(held_as).element != TypeId::Invalid,
            sql::collation_of(held_as),
            null_if_empty(sql::make_node_tree(domain.default_sql, domain.base.declared_id())),
            null_if_empty(domain.default_sql),
            acl_cell(session, row.access)});
}

TypeRow user_type_row(const sql::CatalogObject& object) {
  TypeRow row{sql::type_id_of(object),        sql::name_of(object), sql::schema_of(object), 'c', "record_",
              {sql::access_of(object).owner}, sql::id_of(object)};
  const auto* type = std::get_if<sql::TypeRef>(&object);
  if (type == nullptr) return row;
  row.access = (*type)->access;
  if ((*type)->kind == sql::TypeDef::Kind::Composite) return row;
  const bool is_domain = (*type)->kind == sql::TypeDef::Kind::Domain;
  row.kind = is_domain ? 'd' : 'e';
  row.io_prefix = is_domain ? "domain_" : "enum_";
  row.relation = ObjectId::None;
  row.domain = is_domain ? type->get() : nullptr;
  return row;
}

void read_types(SessionState& session, SystemRows& rows) {
  for (const TypeInfo& type : all_types()) {
    const bool is_pseudo = type.category == 'P' || type.id == TypeId::Unknown || type.element == TypeId::Record;
    add_type_row(session, rows,
                 {type.id, std::string(type.name), sql::system_schema, is_pseudo ? 'p' : 'b', sql::io_prefix(type.id)});
  }
  for (const auto& [id, object] : session.catalog->catalog.objects()) {
    if (sql::type_id_of(object) == TypeId::Invalid) continue;
    if (session.catalog->parts().materialized_view_of(id) != ObjectId::None) continue;
    const TypeRow row = user_type_row(object);
    add_type_row(session, rows, row);
    add_type_row(session, rows, {user_array_id(row.id), '_' + row.name, row.schema, 'b', "array_", {row.access.owner}});
  }
}

void read_labels(SessionState& session, SystemRows& rows) {
  for (const sql::Part& part : session.catalog->parts().all()) {
    const auto* label = part.as<std::string>();
    if (label == nullptr) continue;
    const ptrdiff_t place = label - std::get<sql::TypeRef>(*part.owner)->labels.data();
    rows.add({part.id, sql::type_id_of(*part.owner), place + 1, *label});
  }
}

void read_casts(SessionState&, SystemRows& rows) {
  uint32_t oid = 10000;
  for (const TypeInfo& from : all_types()) {
    for (const TypeInfo& to : all_types()) {
      const sql::CastRule* rule = sql::find_cast(from.id, to.id);
      if (rule == nullptr) continue;
      rows.add({oid++, from.id, to.id, sql::built_in_id(rule->function), "iae"[raw(rule->context)],
                rule -> function != nullptr ? 'f' : 'b'});
    }
  }
}

void read_collations(SessionState&, SystemRows& rows) {
  rows.add({sql::system_oid::default_collation, "default", 'd', -1, std::nullopt, std::nullopt});
  rows.add({sql::system_oid::c_collation, "C", 'c', -1, "C", "C"});
  rows.add({951, "POSIX", 'c', -1, "POSIX", "POSIX"});
  rows.add({962, "ucs_basic", 'c', 6, "C", "C"});
}

}  // namespace

void add_type_tables(SystemViews& views) {
  views.table("pg_type", 1247, R"(
      oid oid, typname name, typnamespace oid, typowner oid, typlen int2, typbyval bool, typtype char, typcategory char,
      typispreferred bool, typisdefined bool=t, typdelim char=\054, typrelid oid, typsubscript regproc, typelem oid,
      typarray oid, typinput regproc, typoutput regproc, typreceive regproc, typsend regproc, typmodin regproc=0,
      typmodout regproc=0, typanalyze regproc=0, typalign char, typstorage char, typnotnull bool, typbasetype oid,
      typtypmod int4, typndims int4, typcollation oid, typdefaultbin pg_node_tree, typdefault text, typacl _aclitem)",
              read_types);
  views.table("pg_enum", 3501, "oid oid, enumtypid oid, enumsortorder float4, enumlabel name", read_labels);
  views.table("pg_cast", 2605,
              "oid oid, castsource oid, casttarget oid, castfunc oid, castcontext char, castmethod char", read_casts);
  views.table("pg_collation", 3456, R"(
      oid oid, collname name, collnamespace oid=11, collowner oid=10, collprovider char, collisdeterministic bool=t,
      collencoding int4, collcollate text, collctype text, colliculocale text=NULL, collversion text=NULL)",
              read_collations);
}

}  // namespace firn::engine
