#include "sql/binder/types/type_names.hpp"

#include <algorithm>
#include <charconv>

#include "common/types/type_info.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/missing_features.hpp"
#include "sql/catalog/defined_types.hpp"

namespace firn::sql::binding {
namespace {

Type type_of_reference(State& state, std::span<const std::string_view> names) {
  if (state.origin.variables != nullptr) {
    if (ExprPtr variable = state.origin.variables->variable(names)) return variable->type;
  }
  if (names.size() < 2) {
    throw SqlError(SqlState::SyntaxError, "improper %TYPE reference (too few dotted names): {}", dotted(names));
  }
  QualifiedName relation = qualify(state, names.first(names.size() - 1));
  const CatalogObject& object = find_relation(state, relation, -1);
  std::span<const ColumnDef> columns;
  if (const auto* table = std::get_if<TableRef>(&object)) columns = (*table)->columns;
  if (const auto* view = std::get_if<std::shared_ptr<const ViewDef>>(&object)) columns = (*view)->columns;
  auto column = std::ranges::find(columns, names.back(), &ColumnDef::name);
  if (column == columns.end()) {
    throw SqlError(SqlState::UndefinedColumn, "column \"{}\" of relation \"{}\" does not exist", names.back(),
                   relation.name);
  }
  return column->type;
}

Type find_named_type(State& state, std::span<const std::string_view> names) {
  QualifiedName name = qualify(state, names);
  check_schema(state, name);
  if (may_be_built_in(name)) {
    if (const TypeInfo* info = find_type(name.name)) return {info->id};
  }
  if (std::optional<Type> type = find_user_type(state.context.catalog, name, state.origin.search_path)) {
    state.note_use(definition_of(type->declared_id()));
    return *type;
  }
  if (may_be_built_in(name) && is_missing_type(name.name)) throw not_supported("the type " + name.name);
  throw SqlError(SqlState::UndefinedObject, "type \"{}\" does not exist", dotted(names));
}

int32_t modifier_argument(const Node* node) {
  if (std::optional<int32_t> value = integer_of(node)) return *value;
  std::string_view text = string_of(node);
  int32_t value = 0;
  auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size()) return value;
  throw SqlError(SqlState::SyntaxError, "type modifiers must be integer constants");
}

}  // namespace

Type resolve_type(State& state, const PgQuery__TypeName& name) {
  return located(name.location, [&] {
    Names names = names_of(FIRN_NODES(name, names));
    Type type = name.pct_type ? type_of_reference(state, names) : find_named_type(state, names);
    if (name.n_typmods > 0) {
      if (is_user_type(type.declared_id())) {
        throw SqlError(SqlState::SyntaxError, "type modifier is not allowed for type \"{}\"", names.back());
      }
      std::vector<int32_t> arguments;
      for (const Node* node : FIRN_NODES(name, typmods)) arguments.push_back(modifier_argument(node));
      type.modifier = make_modifier(element_of(type.id) == TypeId::Invalid ? type.id : element_of(type.id), arguments);
    }
    if (name.n_array_bounds == 0) return type;
    if (type.domain != TypeId::Invalid && element_of(type.id) != TypeId::Invalid) {
      throw not_supported("an array of a domain over an array");
    }
    return array_of(type);
  });
}

}  // namespace firn::sql::binding
