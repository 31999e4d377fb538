#include "sql/binder/expr/records.hpp"

#include <algorithm>

#include "sql/binder/expr/calls.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/literals.hpp"
#include "sql/catalog/defined_types.hpp"

namespace firn::sql::binding {
namespace {

constexpr std::string_view record_maker = "make_record";
constexpr std::string_view composite_maker = "make_composite";

using Shape = std::optional<std::vector<ColumnDef>>;

bool calls(const Expr& expr, std::string_view function) {
  const auto* call = expr.as<FunctionCall>();
  return call != nullptr && call->function->name == function;
}

// Nothing unless the expression makes an anonymous record.
std::optional<std::vector<NamedExpr>> constructor_fields(const Expr& row) {
  if (!calls(row, record_maker) || row.arguments.size() % 2 != 0) return std::nullopt;
  std::vector<NamedExpr> fields;
  for (size_t i = 0; i < row.arguments.size(); i += 2) {
    const auto* name = row.arguments[i]->as<Constant>();
    if (name == nullptr || name->value.is_null || name->literal_offset >= 0 || row.arguments[i]->type != text_type) {
      return std::nullopt;
    }
    fields.push_back({std::string(Text::view_of(name->value.datum)), row.arguments[i + 1]});
  }
  return fields;
}

// It may be a guess, as for the branches of a CASE; reading a field checks it.
Shape shape_of(const State& state, const Expr& row) {
  if (is_composite(row.type.id)) return attributes_of(state.context.catalog, row.type.id);
  if (row.type.id != TypeId::Record) return std::nullopt;
  if (const auto fields = constructor_fields(row)) {
    std::vector<ColumnDef> shape;
    for (const auto& [name, value] : *fields) shape.push_back({name, {value->type.id}});
    return shape;
  }
  if (const auto* column = row.as<ColumnRef>()) {
    const auto known = state.record_shapes.find(column->id);
    return known == state.record_shapes.end() ? Shape() : known->second;
  }
  if (const auto* subquery = row.as<Subquery>()) return shape_of(state, *subquery->result);
  if (const auto* call = row.as<RoutineCall>())
    return call->routine->outputs.size() > 1 ? call->routine->outputs : Shape();
  if (row.as<FunctionCall>()) return std::nullopt;
  for (const ExprPtr& argument : std::span(row.arguments).subspan(row.as<Let>() ? 1 : 0)) {
    if (Shape shape = shape_of(state, *argument)) return shape;
  }
  return std::nullopt;
}

// An untyped field is text unless its row is cast to a composite type, which has to be able to take that back.
ExprPtr text_for_now(const ExprPtr& field) { return make_expr(Cast{}, text_type, {field}); }

ExprPtr untyped_again(const ExprPtr& field) {
  return field->as<Cast>() && is_untyped(field->arguments[0]) ? field->arguments[0] : field;
}

ExprPtr extract_field(State& state, const ExprPtr& row, size_t position, Type type) {
  ExprPtr value = call_built_in(
      state, "record_field", {row, make_integer(TypeId::Int4, static_cast<int64_t>(position)), make_null({type.id})});
  return value->type == type ? value : make_expr(Cast{}, type, {std::move(value)});
}

}  // namespace

ExprPtr make_record(State& state, std::span<const NamedExpr> fields) {
  std::vector<ExprPtr> arguments;
  for (const auto& [name, value] : fields) {
    arguments.insert(arguments.end(), {make_text(name), is_untyped(value) ? text_for_now(value) : value});
  }
  return call_built_in(state, record_maker, std::move(arguments));
}

ExprPtr make_record(State& state, std::span<const ExprPtr> values) {
  std::vector<NamedExpr> fields;
  for (const ExprPtr& value : values) fields.push_back({fmt::format("f{}", fields.size() + 1), value});
  return make_record(state, fields);
}

ExprPtr make_record(State& state, std::span<const ColumnId> columns) {
  std::vector<NamedExpr> fields;
  for (ColumnId column : columns) fields.push_back({state.columns.name(column), state.columns.ref(column)});
  return make_record(state, fields);
}

ExprPtr make_composite(State& state, TypeId type, std::vector<ExprPtr> values) {
  values.insert(values.begin(), make_null({type}));
  return call_built_in(state, composite_maker, std::move(values));
}

ExprPtr make_whole_row(State& state, ObjectId relation, std::span<const NamedExpr> fields) {
  const std::vector<ColumnDef>* columns = sql::columns_of(state.context.catalog.find(relation));
  const auto is_of = [](const NamedExpr& field, const ColumnDef& column) {
    return field.expr->type.id == column.type.id;
  };
  if (columns == nullptr || !std::ranges::equal(fields, *columns, is_of)) return make_record(state, fields);
  std::vector<ExprPtr> values;
  for (const NamedExpr& field : fields) values.push_back(field.expr);
  return make_composite(state, user_type_id(TypeKind::Composite, relation), std::move(values));
}

ExprPtr cast_constructor(State& state, const Expr& row, TypeId type, Coercion coercion) {
  const auto fields = constructor_fields(row);
  if (!fields) return nullptr;
  const auto failure = [&] {
    return SqlError(SqlState::CannotCoerce, "cannot cast type record to {}", name_of(state, {type}));
  };
  const std::vector<ColumnDef>& attributes = attributes_of(state.context.catalog, type);
  if (fields->size() != attributes.size()) {
    throw failure().detail("Input has too {} columns.", fields->size() < attributes.size() ? "few" : "many");
  }
  std::vector<ExprPtr> values;
  for (const ColumnDef& attribute : attributes) {
    const ExprPtr& field = (*fields)[values.size()].expr;
    if (values.emplace_back(try_coerce(state, untyped_again(field), attribute.type, coercion))) continue;
    throw failure().detail("Cannot cast type {} to {} in column {}.", name_of(state, field->type),
                           name_of(state, attribute.type), values.size());
  }
  return make_composite(state, type, std::move(values));
}

std::vector<NamedExpr> fields_of(State& state, const ExprPtr& row) {
  if (!is_row_type(row->type.id)) {
    throw SqlError(SqlState::WrongObjectType, "type {} is not composite", name_of(state, row->type));
  }
  if (auto fields = constructor_fields(*row)) return std::move(*fields);
  const Shape shape = shape_of(state, *row);
  if (!shape) throw SqlError(SqlState::WrongObjectType, "the fields of this record are not known");
  std::vector<NamedExpr> fields;
  for (const ColumnDef& field : *shape)
    fields.push_back({field.name, extract_field(state, row, fields.size(), field.type)});
  return fields;
}

ExprPtr try_select_field(State& state, const ExprPtr& row, std::string_view name) {
  if (!shape_of(state, *row)) return nullptr;
  std::vector<NamedExpr> fields = fields_of(state, row);
  auto field = std::ranges::find(fields, name, &NamedExpr::name);
  return field != fields.end() ? field->expr : nullptr;
}

ExprPtr try_call_as_field(State& state, const ExprPtr& value, std::string_view name) {
  const CallSite site{.name = {.name = std::string(name)}, .arguments = {value}};
  const std::optional<Callee> callee = try_resolve_call(state, site);
  if (!callee) return try_function_style_cast(state, site);
  const bool is_scalar =
      callee->routine ? !callee->routine->returns_set : callee->function->kind == Function::Kind::Scalar;
  return is_scalar ? callee->call() : nullptr;
}

ExprPtr select_field(State& state, const ExprPtr& row, std::string_view name) {
  if (ExprPtr field = try_select_field(state, row, name)) return field;
  if (ExprPtr call = try_call_as_field(state, row, name)) return call;
  if (is_row_type(row->type.id)) {
    throw SqlError(SqlState::UndefinedColumn, "column \"{}\" not found in data type {}", name,
                   name_of(state, row->type));
  }
  throw SqlError(SqlState::WrongObjectType, "column notation .{} applied to type {}, which is not a composite type",
                 name, name_of(state, row->type));
}

void note_record_shape(State& state, ColumnId column, const Expr& value) {
  if (value.type.id != TypeId::Record) return;
  if (Shape shape = shape_of(state, value)) state.record_shapes[column] = std::move(*shape);
}

ExprPtr test_null(State& state, ExprPtr value, bool is_null) {
  if (!is_row_type(value->type.id)) return is_null ? make_is_null(value) : make_not(make_is_null(value));
  ExprPtr of_fields = call_built_in(state, "record_null_test", {std::move(value), make_bool(is_null)});
  return make_expr(Coalesce{}, boolean_type, {std::move(of_fields), make_bool(is_null)});
}

ColumnId row_marker(Scope& owner, const Range& range) {
  auto known = std::ranges::find(owner.row_markers, range.nullable_input, &RowMarker::input);
  if (known != owner.row_markers.end()) return known->column;
  ColumnId column = define(owner.state, *range.nullable_input, make_bool(true), range.name + ".*");
  owner.state.hoisted_columns.insert(column);
  owner.row_markers.push_back({range.nullable_input, column});
  return column;
}

}  // namespace firn::sql::binding
