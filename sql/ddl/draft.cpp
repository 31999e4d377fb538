#include "sql/ddl/draft.hpp"

#include "sql/ddl/access/authorization.hpp"

namespace firn::sql::ddl {

Draft::Draft(const ParsedStatement& statement, Catalog& catalog, const BindContext& context,
             const std::function<StorageId()>& new_storage_id)
    : statement_(*statement.node),
      catalog_(catalog),
      context_(context),
      new_storage_id_(new_storage_id),
      source_(statement),
      binder_(context.for_names(), columns_) {}

Access Draft::admit(const CatalogObject& object) { return access::admit(*this, object); }

void Draft::notice(std::string message) {
  outcome_.notices.push_back({Severity::Notice, SqlState::SuccessfulCompletion, std::move(message)});
}

void Draft::skip_or_throw(bool skip, SqlError error) {
  if (!skip) throw error;
  notice(error.diagnostic().message + ", skipping");
}

void Draft::cascade_or_throw(bool cascade, std::string_view dropped, std::string_view dependent) {
  if (cascade) return notice(fmt::format("drop cascades to {}", dependent));
  throw SqlError(SqlState::DependentObjectsStillExist, "cannot drop {} because other objects depend on it", dropped)
      .detail("{} depends on {}", dependent, dropped)
      .hint("Add CASCADE to drop those as well.");
}

void Draft::follow_up(const std::function<Query(Binder&)>& bind) {
  BoundStatement statement;
  {
    BindContext context = context_;
    if (outcome_.follow_up_role != ObjectId::None) context.role = outcome_.follow_up_role;
    Binder binder(context, statement.columns);
    statement.body = bind(binder);
  }
  outcome_.follow_ups.push_back(std::move(statement));
}

void Draft::follow_up_sql(std::string_view sql) {
  const ParsedStatement parsed = parse(sql).at(0);
  BoundStatement& statement = outcome_.follow_ups.emplace_back();
  statement.body = Binder(context_.unrestricted(), statement.columns).bind_query(*parsed.node);
}

void Draft::note_rewrite(const TableDef& table) {
  if (rewritten_.insert(table.id).second) return;
  throw not_supported(fmt::format("a statement that changes the values of table \"{}\" for two reasons", table.name));
}

QualifiedName Draft::qualified_name(Nodes parts) const {
  const Names names = names_of(parts);
  if (names.size() > 3) throw SqlError(SqlState::SyntaxError, "too many dotted names before \"{}\"", names.back());
  if (names.size() == 3 && names[0] != context_.database_name) throw not_supported("a reference to another database");
  std::string_view schema = names.size() > 1 ? names[names.size() - 2] : "";
  if (schema == "pg_temp" && !context_.temporary_schema.empty()) schema = context_.temporary_schema;
  return {std::string(schema), std::string(names.back())};
}

std::optional<CatalogObject> Draft::find_relation(const QualifiedName& name, bool if_exists) {
  if (const CatalogObject* object = catalog_.find_relation(name, context_.search_path)) return *object;
  if (!if_exists && !name.schema.empty()) schema_named(name.schema);
  skip_or_throw(if_exists, SqlError(SqlState::UndefinedTable, "relation \"{}\" does not exist", name.name));
  return std::nullopt;
}

CatalogObject Draft::find_with_columns(const QualifiedName& name) {
  const auto* type = std::get_if<TypeRef>(catalog_.find_type(name, context_.search_path));
  return type && (*type)->kind == TypeDef::Kind::Composite ? *type : *find_relation(name);
}

const SchemaDef& Draft::schema_named(std::string_view name) const {
  const SchemaDef* schema = catalog_.find_schema(name);
  if (!schema) throw SqlError(SqlState::InvalidSchemaName, "schema \"{}\" does not exist", name);
  return *schema;
}

bool Draft::is_temporary(ObjectId schema) const {
  return catalog_.get<SchemaDef>(schema)->name == context_.temporary_schema;
}

ObjectId Draft::creation_schema(std::string_view name, bool temporary) {
  const std::string_view own = context_.temporary_schema;
  if (name == "pg_temp" || (name.empty() ? temporary : name == own)) {
    if (own.empty()) throw not_supported("a temporary object");
    const SchemaDef* schema = catalog_.find_schema(own);
    return schema ? schema->id : put(SchemaDef{catalog_.new_id(), std::string(own)})->id;
  }
  if (temporary) {
    throw SqlError(SqlState::InvalidTableDefinition, "cannot create temporary relation in non-temporary schema");
  }
  if (name.starts_with("pg_") && catalog_.find_schema(name)) {
    throw SqlError(SqlState::InsufficientPrivilege, "permission denied for schema {}", name);
  }
  if (!name.empty()) return schema_named(name).id;
  for (const std::string& candidate : context_.search_path) {
    const SchemaDef* schema = catalog_.find_schema(candidate);
    if (schema && !candidate.starts_with("pg_")) return schema->id;
  }
  throw SqlError(SqlState::InvalidSchemaName, "no schema has been selected to create in");
}

std::optional<ObjectId> Draft::place_relation(const PgQuery__RangeVar& name, bool if_not_exists) {
  const ObjectId schema = creation_schema(binder_.qualified_name(name).schema, *name.relpersistence == 't');
  if (*name.relpersistence == 'u' && is_temporary(schema)) {
    throw SqlError(SqlState::InvalidTableDefinition, "only temporary relations may be created in temporary schemas");
  }
  return name_is_free(schema, name.relname, if_not_exists) ? std::optional(schema) : std::nullopt;
}

bool Draft::name_is_free(ObjectId schema, std::string_view name, bool if_not_exists) {
  const auto* type = std::get_if<TypeRef>(catalog_.find_type(schema, name));
  if (type && (*type)->kind != TypeDef::Kind::Composite)
    throw SqlError(SqlState::DuplicateObject, "type \"{}\" already exists", name);
  if (!type && !catalog_.has_relation_named(schema, name)) return true;
  skip_or_throw(if_not_exists, SqlError(SqlState::DuplicateTable, "relation \"{}\" already exists", name));
  return false;
}

}  // namespace firn::sql::ddl
