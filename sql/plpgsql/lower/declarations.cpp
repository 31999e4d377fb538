#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/plpgsql/lower/lowering.hpp"

namespace firn::sql::plpgsql {

std::optional<std::vector<OutputColumn>> Lowering::relation_columns(std::span<const std::string> path) {
  if (path.empty() || path.size() > 2) return std::nullopt;
  const BindContext& context = binder_.context();
  const QualifiedName name{path.size() == 2 ? path.front() : "", path.back()};
  const std::vector<ColumnDef>* columns = columns_of(context.catalog.find_relation(name, context.search_path));
  if (!columns) return std::nullopt;
  std::vector<OutputColumn> fields;
  for (const ColumnDef& column : *columns) fields.push_back({column.name, column.type});
  return fields;
}

Lowering::DeclaredType Lowering::resolve_type_of(const Path& path) {
  if (const std::optional<Entry> entry = variables_.find(path)) {
    if (const auto* scalar = std::get_if<Scalar>(&*entry)) return {variables_.type(scalar->index)};
    if (Record* const* record = std::get_if<Record*>(&*entry)) {
      if (!(*record)->fixed) return {};
      DeclaredType type{.fields = std::vector<OutputColumn>()};
      for (const Scalar& field : *(*record)->fields) type.fields->push_back({field.name, variables_.type(field.index)});
      return type;
    }
  }
  if (const auto columns = relation_columns(std::span(path).first(path.size() - 1))) {
    const auto column = std::ranges::find(*columns, path.back(), &OutputColumn::name);
    if (column != columns->end()) return {column->type};
  }
  throw SqlError(SqlState::SyntaxError, "\"{}\" before %TYPE is no variable or column", path.back());
}

Lowering::DeclaredType Lowering::resolve(const TypeSpec& type) {
  if (type.kind == TypeSpec::Kind::TypeOf) return resolve_type_of(type.path);
  if (type.kind == TypeSpec::Kind::RowTypeOf) {
    if (auto columns = relation_columns(type.path)) return {.fields = std::move(columns)};
    throw SqlError(SqlState::UndefinedTable, "relation \"{}\" does not exist", type.path.back());
  }
  const std::vector<const Node*> items = bare_select_list(type.cast);
  if (items.size() != 1 || !FIRN_NODE_IS(items[0], TYPE_CAST))
    throw SqlError(SqlState::SyntaxError, "invalid type name");
  const PgQuery__TypeName& name = *items[0]->type_cast->type_name;
  if (name.n_array_bounds == 0) {
    const Names names = names_of(FIRN_NODES(name, names));
    if (names.back() == "record") return {};
    const bool is_built_in = names.size() == 1 && find_type(names[0]);
    auto columns = is_built_in ? std::nullopt : relation_columns(Path(names.begin(), names.end()));
    if (columns) return {.fields = std::move(columns)};
  }
  const Type scalar = binder_.resolve_type(name);
  if (type_info(scalar.id).category == 'P') throw not_supported("a variable of pseudo-type " + type_name(scalar));
  return {scalar};
}

void Lowering::declare(const VariableDeclaration& variable) {
  DeclaredType type;
  try {
    type = resolve(variable.type);
  } catch (const SqlError& error) {
    throw DefinitionError(error.diagnostic());
  }
  // The initial value is bound first, because it sees the outer variable of the same name.
  if (type.scalar) {
    const Scalar scalar{variable.name, variables_.add(*type.scalar), variable.constant, variable.not_null};
    if (variable.initial) {
      out_.deferring_errors([&] { out_.assign(scalar, out_.evaluate(*variable.initial, type.scalar)); });
    } else if (variables_.in_loop()) {
      out_.assign(scalar, null_of(*type.scalar));
    }
    return variables_.declare(variable.name, scalar);
  }
  if (variable.not_null) throw DefinitionError(not_supported("NOT NULL on a record").diagnostic());
  std::optional<std::vector<NamedExpr>> initial;
  if (variable.initial) out_.deferring_errors([&] { initial = evaluate_row(*variable.initial); });
  Record& record = variables_.declare_record(variable.name);
  if (type.fields) variables_.assign_row(record, *type.fields);
  record.fixed = type.fields.has_value();
  if (initial || variables_.in_loop()) out_.deferring_errors([&] { assign_row(record, initial); });
  record.constant = variable.constant;
}

void Lowering::declare(const AliasDeclaration& alias) {
  const std::optional<Entry> original = variables_.find(alias.original);
  if (!original)
    throw DefinitionError(SqlState::UndefinedObject, "variable \"{}\" does not exist", alias.original.back());
  variables_.declare(alias.name, *original);
}

void Lowering::declare(const CursorDeclaration& cursor) { variables_.declare(cursor.name, &cursor); }

}  // namespace firn::sql::plpgsql
