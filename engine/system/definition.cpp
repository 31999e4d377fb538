#include "engine/system/definition.hpp"

#include "common/assert.hpp"
#include "common/types/array.hpp"
#include "common/types/catalog_types.hpp"
#include "common/types/type_info.hpp"

namespace firn::engine {
namespace {

// PostgreSQL's own views have oids from here on too, which differ between its releases.
constexpr uint32_t first_view_oid = 12000;

}  // namespace

Value Cell::value(TypeId type, Arena& arena) const {
  const TypeInfo info = type_info(type);
  switch (kind_) {
    case Kind::Null:
      return Value::null();
    case Kind::Number:
      if (is_integral(info.physical)) return {{number_}};
      return {parse_text(type, std::to_string(number_), {}, arena)};
    case Kind::Real:
      return {Datum::of_double(type == TypeId::Float4 ? static_cast<float>(real_) : real_)};
    case Kind::Text:
      return {type == TypeId::NodeTree ? Text::copy(arena, text_).datum() : parse_text(type, text_, {}, arena)};
    case Kind::List:
      break;
  }
  std::vector<Value> values;
  for (const Cell& element : elements_) values.push_back(element.value(info.element, arena));
  if (values.empty()) return {Array::make(arena, info.element, values).datum()};
  const Dimension dimension{static_cast<int32_t>(values.size()), is_vector(type) ? 0 : 1};
  return {Array::make(arena, info.element, std::span(&dimension, 1), values).datum()};
}

void SystemRows::add(std::initializer_list<Cell> cells) {
  Value* row = out_.append_uninitialized();
  const Cell* cell = cells.begin();
  for (size_t i = 0; i < view_.columns.size(); ++i) {
    FIRN_ASSERT(view_.constants[i] || cell != cells.end());
    row[i] = view_.constants[i] ? *view_.constants[i] : (cell++)->value(view_.columns[i].type.id, out_.arena());
  }
  FIRN_ASSERT(cell == cells.end());
}

void SystemViews::add_column(sql::SystemViewDef& view, std::string_view declaration) {
  const size_t equals = declaration.find('=');
  const std::string_view head = declaration.substr(0, equals);
  const size_t space = head.find(' ');
  const TypeInfo* type = find_type(space == std::string_view::npos ? "name" : head.substr(space + 1));
  FIRN_ASSERT(type != nullptr);
  view.columns.push_back({std::string(head.substr(0, space)), {type->id}});
  std::optional<Value>& constant = view.constants.emplace_back();
  if (equals == std::string_view::npos) return;
  const std::string_view text = declaration.substr(equals + 1);
  constant = text == "NULL" ? Value::null() : Cell(text).value(type->id, constants_);
}

void SystemViews::view(std::string_view name, std::string_view columns, SystemReader reader) {
  const size_t dot = name.find('.');
  sql::SystemViewDef view{.id = ObjectId{first_view_oid + static_cast<uint32_t>(definitions_.size())},
                          .schema = dot == std::string_view::npos ? sql::system_schema : sql::information_schema,
                          .name = std::string(name.substr(dot + 1))};
  for (size_t start = 0; start != std::string_view::npos;) {
    start = columns.find_first_not_of(", \n", start);
    const size_t end = columns.find(',', start);
    add_column(view, columns.substr(start, end - start));
    start = end;
  }
  definitions_.push_back(std::move(view));
  readers_.push_back(reader);
}

void SystemViews::view(std::string_view name, std::string_view columns, std::string_view query) {
  view(name, columns);
  definitions_.back().query = query;
}

void SystemViews::table(std::string_view name, uint32_t oid, std::string_view columns, SystemReader reader) {
  view(name, columns, reader);
  definitions_.back().id = ObjectId{oid};
  definitions_.back().is_table = true;
}

}  // namespace firn::engine
