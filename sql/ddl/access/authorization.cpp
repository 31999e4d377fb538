#include "sql/ddl/access/authorization.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/ddl/access/subjects.hpp"

namespace firn::sql::ddl::access {
namespace {

using Subject = std::optional<CatalogObject>;

// The owner of a schema may drop what is in it.
void authorize_drop(Draft& draft, const PgQuery__DropStmt& drop, const Rights& rights) {
  for (const Node* name : FIRN_NODES(drop, objects)) {
    const Subject subject = find_subject(draft, drop.remove_type, *name);
    const CatalogObject* schema = subject ? draft.catalog().find(schema_of(*subject)) : nullptr;
    if (subject && (schema == nullptr || !rights.owns(*schema))) rights.require_owner(*subject);
  }
}

void authorize_trigger(Draft& draft, const PgQuery__CreateTrigStmt& trigger, const Rights& rights) {
  if (const Subject table = find_subject(draft, *trigger.relation)) rights.require(*table, privilege::trigger);
  const QualifiedName name = draft.qualified_name(FIRN_NODES(trigger, funcname));
  for (const RoutineRef& routine : draft.catalog().find_routines(name, draft.context().search_path)) {
    if (input_types(*routine).empty()) rights.require(routine, privilege::execute);
  }
}

void authorize_like(Draft& draft, const PgQuery__CreateStmt& create, const Rights& rights) {
  for (const Node* element : FIRN_NODES(create, table_elts)) {
    if (!FIRN_NODE_IS(element, TABLE_LIKE_CLAUSE)) continue;
    const Subject model = find_subject(draft, *element->table_like_clause->relation);
    if (model) rights.require(*model, privilege::select);
  }
}

// A composite type is written like a relation.
Subject relation_or_type(Draft& draft, const PgQuery__RangeVar& name, PgQuery__ObjectType kind) {
  if (kind != PG_QUERY__OBJECT_TYPE__OBJECT_TYPE) return find_subject(draft, name);
  return find_type_subject(draft, draft.binder().qualified_name(name));
}

Subject renamed_subject(Draft& draft, const PgQuery__RenameStmt& rename) {
  if (rename.relation != nullptr) {
    const bool of_attribute = rename.rename_type == PG_QUERY__OBJECT_TYPE__OBJECT_ATTRIBUTE;
    return relation_or_type(draft, *rename.relation,
                            of_attribute ? PG_QUERY__OBJECT_TYPE__OBJECT_TYPE : rename.rename_type);
  }
  if (rename.object != nullptr) return find_subject(draft, rename.rename_type, *rename.object);
  own_rights(draft).require(draft.catalog().database(), privilege::create);
  return *draft.catalog().find(draft.schema_named(rename.subname).id);
}

Subject reindexed_subject(Draft& draft, const PgQuery__ReindexStmt& reindex) {
  if (reindex.relation != nullptr) return find_subject(draft, *reindex.relation);
  if (reindex.kind == PG_QUERY__REINDEX_OBJECT_TYPE__REINDEX_OBJECT_SCHEMA) {
    return *draft.catalog().find(draft.schema_named(reindex.name).id);
  }
  own_rights(draft).require_owner(draft.catalog().database());
  return std::nullopt;
}

// The object that the statement alters, and that its role therefore has to own.
Subject altered_subject(Draft& draft, const Node& node) {
  switch (node.node_case) {
    case PG_QUERY__NODE__NODE_ALTER_TABLE_STMT:
      return relation_or_type(draft, *node.alter_table_stmt->relation, node.alter_table_stmt->objtype);
    case PG_QUERY__NODE__NODE_INDEX_STMT:
      return find_subject(draft, *node.index_stmt->relation);
    case PG_QUERY__NODE__NODE_ALTER_SEQ_STMT:
      return find_subject(draft, *node.alter_seq_stmt->sequence);
    case PG_QUERY__NODE__NODE_REFRESH_MAT_VIEW_STMT:
      return find_subject(draft, *node.refresh_mat_view_stmt->relation);
    case PG_QUERY__NODE__NODE_CLUSTER_STMT:
      return node.cluster_stmt->relation ? find_subject(draft, *node.cluster_stmt->relation) : std::nullopt;
    case PG_QUERY__NODE__NODE_REINDEX_STMT:
      return reindexed_subject(draft, *node.reindex_stmt);
    case PG_QUERY__NODE__NODE_RENAME_STMT:
      return renamed_subject(draft, *node.rename_stmt);
    case PG_QUERY__NODE__NODE_COMMENT_STMT:
      return find_subject(draft, node.comment_stmt->objtype, *node.comment_stmt->object);
    case PG_QUERY__NODE__NODE_ALTER_ENUM_STMT:
      return find_type_subject(draft, draft.qualified_name(FIRN_NODES(*node.alter_enum_stmt, type_name)));
    case PG_QUERY__NODE__NODE_ALTER_DOMAIN_STMT:
      return find_type_subject(draft, draft.qualified_name(FIRN_NODES(*node.alter_domain_stmt, type_name)));
    case PG_QUERY__NODE__NODE_ALTER_FUNCTION_STMT:
      return find_routine_subject(draft, *node.alter_function_stmt->func, node.alter_function_stmt->objtype);
    case PG_QUERY__NODE__NODE_ALTER_OBJECT_SCHEMA_STMT: {
      const PgQuery__AlterObjectSchemaStmt& move = *node.alter_object_schema_stmt;
      return move.relation ? find_subject(draft, *move.relation) : find_subject(draft, move.object_type, *move.object);
    }
    default:
      throw refusal("must be superuser to run this statement");
  }
}

void require_creation(Draft& draft, const CatalogObject& object, const Rights& rights) {
  const ObjectId schema = schema_of(object);
  if (schema == ObjectId::None ? name_of(object) == draft.context().temporary_schema : draft.is_temporary(schema)) {
    rights.require(draft.catalog().database(), privilege::temporary);
  } else if (schema == ObjectId::None) {
    rights.require(draft.catalog().database(), privilege::create);
  } else {
    rights.require(*draft.catalog().find(schema), privilege::create);
  }
}

void require_references(const Catalog& catalog, const TableDef& table, const Rights& rights) {
  const TableRef before = catalog.get<TableDef>(table.id);
  for (const ForeignKeyDef& key : table.foreign_keys) {
    const TableRef parent = catalog.get<TableDef>(key.parent);
    if (!parent || key.parent == table.id) continue;
    // Keys are counted, since dropping a column or renaming a constraint changes what else could tell them apart.
    const auto count = [&](const TableDef& version) {
      return std::ranges::count(version.foreign_keys, key.parent, &ForeignKeyDef::parent);
    };
    if (before && count(table) <= count(*before)) continue;
    for (ColumnPosition column : key.parent_columns) {
      rights.require_on_column(parent, parent->columns[column].name, privilege::references);
    }
  }
}

std::vector<TypeId> types_used(const CatalogObject* object) {
  std::vector<TypeId> types;
  const std::vector<ColumnDef>* columns = columns_of(object);
  if (const auto* routine = std::get_if<RoutineRef>(object)) {
    types = input_types(**routine);
    columns = &(*routine)->outputs;
  } else if (const auto* type = std::get_if<TypeRef>(object)) {
    types = {(*type)->base.declared_id()};
    columns = &(*type)->attributes;
  }
  for (size_t i = 0; columns != nullptr && i < columns->size(); ++i) types.push_back((*columns)[i].type.declared_id());
  return types;
}

void require_types(const Catalog& catalog, const CatalogObject& object, const Rights& rights) {
  const std::vector<TypeId> before = types_used(catalog.find(id_of(object)));
  for (const TypeId used : types_used(&object)) {
    const TypeRef type = catalog.get<TypeDef>(definition_of(used));
    if (type && std::ranges::count(before, used) == 0) rights.require(type, privilege::usage);
  }
}

// What only shows once the statement has found its object: what OR REPLACE replaces, and where TRUNCATE cascades to.
void require_replacement(const Node& statement, const CatalogObject& existing, const Rights& rights) {
  if (FIRN_NODE_IS(&statement, TRUNCATE_STMT) && std::holds_alternative<TableRef>(existing)) {
    rights.require(existing, privilege::truncate);
  } else if (FIRN_NODE_IS(&statement, TRUNCATE_STMT) || FIRN_NODE_IS(&statement, CREATE_FUNCTION_STMT) ||
             (FIRN_NODE_IS(&statement, VIEW_STMT) && name_of(existing) == statement.view_stmt->view->relname)) {
    rights.require_owner(existing);
  }
}

ObjectId first_owner(Draft& draft, const CatalogObject& object) {
  if (name_of(object) == draft.context().temporary_schema && schema_of(object) == ObjectId::None) return bootstrap_role;
  const auto* sequence = std::get_if<SequenceRef>(&object);
  if (const CatalogObject* table = sequence ? draft.catalog().find((*sequence)->owner_table) : nullptr) {
    return access_of(*table).owner;
  }
  const Node& statement = draft.statement();
  if (!FIRN_NODE_IS(&statement, CREATE_SCHEMA_STMT) || statement.create_schema_stmt->authrole == nullptr) {
    return draft.context().role;
  }
  const ObjectId owner = role_of(draft, *statement.create_schema_stmt->authrole);
  own_rights(draft).require_member(owner);
  return owner;
}

Access first_access(Draft& draft, const CatalogObject& object) {
  const Securable kind = securable_of(object);
  Access access{first_owner(draft, object)};
  for (const ObjectId schema : {ObjectId::None, schema_of(object)}) {
    for (const DefaultGrants& defaults : draft.catalog().database().default_grants) {
      if (defaults.role != access.owner || defaults.kind != kind || defaults.schema != schema) continue;
      access.grants = schema == ObjectId::None ? Grants() : grants_in_force(kind, access);
      access.is_default = false;
      for (const Grant& grant : defaults.grants) add_grant(access.grants, grant);
    }
  }
  std::ranges::sort(access.grants, {}, &Grant::grantee);
  return access;
}

}  // namespace

void authorize(Draft& draft, const Node& statement) {
  const Rights rights = own_rights(draft);
  if (rights.is_superuser()) return;
  switch (statement.node_case) {
    case PG_QUERY__NODE__NODE_DROP_STMT:
      return authorize_drop(draft, *statement.drop_stmt, rights);
    case PG_QUERY__NODE__NODE_CREATE_TRIG_STMT:
      return authorize_trigger(draft, *statement.create_trig_stmt, rights);
    case PG_QUERY__NODE__NODE_CREATE_STMT:
      return authorize_like(draft, *statement.create_stmt, rights);
    case PG_QUERY__NODE__NODE_CREATE_SCHEMA_STMT:
    case PG_QUERY__NODE__NODE_CREATE_TABLE_AS_STMT:
    case PG_QUERY__NODE__NODE_SELECT_STMT:
    case PG_QUERY__NODE__NODE_VIEW_STMT:
    case PG_QUERY__NODE__NODE_CREATE_SEQ_STMT:
    case PG_QUERY__NODE__NODE_CREATE_FUNCTION_STMT:
    case PG_QUERY__NODE__NODE_CREATE_ENUM_STMT:
    case PG_QUERY__NODE__NODE_CREATE_DOMAIN_STMT:
    case PG_QUERY__NODE__NODE_COMPOSITE_TYPE_STMT:
    case PG_QUERY__NODE__NODE_TRUNCATE_STMT:
      return;
    default:
      if (const Subject subject = altered_subject(draft, statement)) rights.require_owner(*subject);
  }
}

Access admit(Draft& draft, const CatalogObject& object) {
  const Catalog& catalog = draft.catalog();
  const CatalogObject* existing = catalog.find(id_of(object));
  if (const Rights rights = own_rights(draft); !rights.is_superuser()) {
    if (existing == nullptr || schema_of(*existing) != schema_of(object)) require_creation(draft, object, rights);
    if (existing != nullptr) require_replacement(draft.statement(), *existing, rights);
    require_types(catalog, object, rights);
    if (const auto* table = std::get_if<TableRef>(&object)) require_references(catalog, **table, rights);
    const auto* sequence = std::get_if<SequenceRef>(&object);
    if (const CatalogObject* table = sequence ? catalog.find((*sequence)->owner_table) : nullptr) {
      rights.require_owner(*table);
    }
  }
  return existing != nullptr ? access_of(*existing) : first_access(draft, object);
}

void forget_dropped_schemas(Draft& draft) {
  const auto is_stale = [&](const DefaultGrants& defaults) {
    return defaults.schema != ObjectId::None && draft.catalog().find(defaults.schema) == nullptr;
  };
  const DatabaseDef& database = draft.catalog().database();
  if (std::ranges::none_of(database.default_grants, is_stale)) return;
  edit_cluster(draft,
               [&](Cluster& cluster) { std::erase_if(cluster.edit_database(database.id).default_grants, is_stale); });
}

}  // namespace firn::sql::ddl::access
