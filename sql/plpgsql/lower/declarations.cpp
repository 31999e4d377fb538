#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/plpgsql/lower/lowering.hpp"

namespace firn::sql::plpgsql {

const CatalogObject* Lowering::find_relation(std::span<const std::string> path) {
  if (path.empty() || path.size() > 2) return nullptr;
  const BindContext& context = binder_.context();
  const QualifiedName name{path.size() == 2 ? path.front() : "", path.back()};
  const std::optional<Type> type = find_user_type(context.catalog, name, context.search_path);
  return type && is_composite(type->id) ? find_definition(context.catalog, type->id) : nullptr;
}

Type Lowering::resolve_type_of(const Path& path) {
  if (const std::optional<Entry> entry = variables_.find(path)) {
    const auto* scalar = std::get_if<Scalar>(&*entry);
    return scalar ? variables_.type(scalar->index) : std::get<Record*>(*entry)->type;
  }
  if (const CatalogObject* relation = find_relation(std::span(path).first(path.size() - 1))) {
    const std::vector<ColumnDef>& columns = attributes_of(binder_.context().catalog, type_id_of(*relation));
    const auto column = std::ranges::find(columns, path.back(), &ColumnDef::name);
    if (column != columns.end()) return column->type;
  }
  throw SqlError(SqlState::SyntaxError, "\"{}\" before %TYPE is no variable or column", path.back());
}

Type Lowering::resolve(const TypeSpec& type) {
  if (type.kind == TypeSpec::Kind::TypeOf) return resolve_type_of(type.path);
  if (type.kind == TypeSpec::Kind::RowTypeOf) {
    if (const CatalogObject* relation = find_relation(type.path)) return type_of(*relation);
    throw SqlError(SqlState::UndefinedTable, "relation \"{}\" does not exist", type.path.back());
  }
  const std::vector<const Node*> items = bare_select_list(type.cast);
  if (items.size() != 1 || !FIRN_NODE_IS(items[0], TYPE_CAST))
    throw SqlError(SqlState::SyntaxError, "invalid type name");
  const Type named = binder_.resolve_type(*items[0]->type_cast->type_name);
  if (named.id != TypeId::Record && type_info(named.id).category == 'P') {
    throw SqlError(SqlState::FeatureNotSupported, "a variable cannot have pseudo-type {}", type_name(named));
  }
  return named;
}

void Lowering::declare(const VariableDeclaration& variable) {
  Type type;
  try {
    type = resolve(variable.type);
  } catch (const SqlError& error) {
    throw DefinitionError(error.diagnostic());
  }
  Entry entry = out_.add_variable(variable.name, type);
  auto* scalar = std::get_if<Scalar>(&entry);
  Record* record = scalar ? nullptr : std::get<Record*>(entry);
  if (scalar) scalar->not_null = variable.not_null;
  if (record && variable.not_null) throw DefinitionError(not_supported("NOT NULL on a record").diagnostic());

  // The initial value is bound first, because it sees the outer variable of the same name.
  out_.deferring_errors([&] {
    if (variable.initial) return out_.assign(entry, *variable.initial);
    if (!variables_.in_loop() && type.domain == TypeId::Invalid) return;
    if (record && !record->is_dynamic()) return out_.assign(*record, RowValue{.present = make_bool(false)});
    out_.assign(entry, null_of(type.without_domain()));
  });
  (scalar ? scalar->constant : record->constant) = variable.constant;
  variables_.declare(variable.name, entry);
}

void Lowering::declare(const AliasDeclaration& alias) {
  const std::optional<Entry> original = variables_.find(alias.original);
  if (!original)
    throw DefinitionError(SqlState::UndefinedObject, "variable \"{}\" does not exist", alias.original.back());
  variables_.declare(alias.name, *original);
}

void Lowering::declare(const CursorDeclaration& cursor) {
  const ExprPtr name = make_constant({TypeId::Refcursor}, {Text(cursor.name).datum()});
  variables_.declare(cursor.name, Scalar{.name = cursor.name, .index = out_.keep(name), .cursor = &cursor});
}

}  // namespace firn::sql::plpgsql
