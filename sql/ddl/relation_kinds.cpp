#include "sql/ddl/relation_kinds.hpp"

#include "sql/ddl/object_names.hpp"
#include "sql/parser/options.hpp"

namespace firn::sql::ddl {

namespace {

SqlError wrong_kind(const QualifiedName& name, std::string_view kind) {
  return {SqlState::WrongObjectType, "\"{}\" is no {}", name.name, kind};
}

}  // namespace

std::string keyword_of(PgQuery__ObjectType kind) {
  if (kind == PG_QUERY__OBJECT_TYPE__OBJECT_MATVIEW) return "MATERIALIZED VIEW";
  const std::string_view prefix = "OBJECT_";
  std::string keyword =
      protobuf_c_enum_descriptor_get_value(&pg_query__object_type__descriptor, kind)->name + prefix.size();
  for (std::string_view known : {"TABLE", "VIEW", "SEQUENCE", "INDEX", "SCHEMA", "FUNCTION", "PROCEDURE", "ROUTINE"}) {
    if (keyword == known) return keyword;
  }
  throw not_supported("an object of kind " + keyword);
}

std::optional<CatalogObject> find_relation_of_kind(Draft& draft, const QualifiedName& name, PgQuery__ObjectType kind,
                                                   bool if_exists) {
  const std::string wanted = to_lower(keyword_of(kind));
  const auto path = draft.context().search_path;
  if (!draft.catalog().find_relation(name, path) && draft.catalog().find_indexed_table(name, path)) {
    throw wrong_kind(name, wanted);
  }
  std::optional<CatalogObject> object = draft.find_relation(name, if_exists);
  if (object && kind_of(*object) != wanted) throw wrong_kind(name, wanted);
  return object;
}

std::optional<CatalogObject> find_altered(Draft& draft, const QualifiedName& name, PgQuery__ObjectType kind,
                                          bool if_exists) {
  if (kind == PG_QUERY__OBJECT_TYPE__OBJECT_TABLE) return draft.find_relation(name, if_exists);
  return find_relation_of_kind(draft, name, kind, if_exists);
}

TableRef find_table_of_index(Draft& draft, const QualifiedName& name, bool if_exists) {
  const auto path = draft.context().search_path;
  if (TableRef table = draft.catalog().find_indexed_table(name, path)) return table;
  if (draft.catalog().find_relation(name, path)) throw wrong_kind(name, "index");
  draft.skip_or_throw(if_exists, SqlError(SqlState::UndefinedObject, "index \"{}\" does not exist", name.name));
  return nullptr;
}

}  // namespace firn::sql::ddl
