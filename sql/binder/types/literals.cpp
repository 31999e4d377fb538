#include "sql/binder/types/literals.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>

#include "common/types/catalog_types.hpp"
#include "common/types/type_info.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/inspect/names.hpp"

namespace firn::sql::binding {
namespace {

// The grammar folds signs into numbers and decodes E'', U&'' and dollar quotes, so only plain literals qualify, and
// numbers with one minus sign directly before them.
int32_t tracked_offset(const State& state, int32_t location) {
  std::string_view source = state.origin.tracked_source;
  if (location < 0 || static_cast<size_t>(location) >= source.size()) return -1;
  const std::string_view rest = source.substr(location);
  const size_t digit = rest.find_first_of("0123456789.");
  return rest.starts_with('\'') || digit == 0 || (digit == 1 && rest.starts_with('-')) ? location : -1;
}

ExprPtr parse_constant(const State& state, TypeId type, std::string_view text, int32_t offset) {
  Arena arena;
  // DDL binds against its draft, which the session does not see yet.
  const CatalogTypes user_types(state.context.catalog, state.origin.search_path);
  FormatSettings format = state.context.format;
  format.user_types = &user_types;
  Datum datum = located(offset, [&] { return parse_text(type, text, format, arena); });
  return make_constant({type}, {datum}, offset);
}

// The scanner leaves as text every number that is no positive 32-bit integer.
ExprPtr bind_wide_number(const State& state, std::string_view text, int32_t offset) {
  int64_t value = 0;
  auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end()) return parse_constant(state, TypeId::Numeric, text, offset);
  return make_constant({value == static_cast<int32_t>(value) ? TypeId::Int4 : TypeId::Int8}, {{value}}, offset);
}

bool widens(TypeId from, TypeId to) {
  static constexpr TypeId ladder[] = {TypeId::Int4, TypeId::Int8, TypeId::Numeric, TypeId::Float8};
  const TypeId* target = std::ranges::find(ladder, to);
  return target != std::end(ladder) && std::ranges::find(ladder, from) < target;
}

bool names_current_time(TypeId type, std::string_view text) {
  if (category_of(type) != 'D' && category_of(element_of(type)) != 'D') return false;
  std::string lower(text);
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  static constexpr std::string_view words[] = {"now", "today", "tomorrow", "yesterday"};
  return std::ranges::any_of(words, [&](std::string_view word) { return lower.find(word) != std::string::npos; });
}

ExprPtr parse_untyped(State& state, const Constant& constant, Type type) {
  std::string_view text = Text::view_of(constant.value.datum);
  if (type.id == TypeId::Interval && type.has_modifier()) {
    // The modifier gives a bare number its unit, so the value is not that of the literal alone.
    Arena arena;
    return make_constant({type.id}, {parse_literal(type, text, state.context.format, arena)});
  }
  if (is_object_name(type.id) && !is_plain_oid(text)) {
    BindContext context = state.context;
    context.search_path = state.origin.search_path;
    const ObjectId id = located(constant.literal_offset, [&] { return find_named_object(context, type.id, text); });
    if (type.id == TypeId::RegClass && context.catalog.find(id)) state.note_use(id);
    return make_constant({type.id}, {{raw(id)}}, constant.literal_offset);
  }
  state.reads_clock |= names_current_time(type.id, text);
  return parse_constant(state, type.id, text, constant.literal_offset);
}

}  // namespace

ExprPtr make_null(Type type) { return make_constant(type, Value::null()); }

ExprPtr make_text(std::string_view text) { return make_constant(text_type, {Text(text).datum()}); }

ExprPtr bind_literal(State& state, const PgQuery__AConst& literal) {
  if (literal.isnull) return make_null({TypeId::Unknown});
  int32_t offset = tracked_offset(state, literal.location);
  switch (literal.val_case) {
    case PG_QUERY__A__CONST__VAL_IVAL:
      return make_constant({TypeId::Int4}, {{literal.ival->ival}}, offset);
    case PG_QUERY__A__CONST__VAL_FVAL:
      return bind_wide_number(state, literal.fval->fval, offset);
    case PG_QUERY__A__CONST__VAL_BOOLVAL:
      return make_bool(literal.boolval->boolval != 0);
    case PG_QUERY__A__CONST__VAL_SVAL:
      return make_constant({TypeId::Unknown}, {Text(literal.sval->sval).datum()}, offset);
    default:
      return parse_constant(state, TypeId::Bit, literal.bsval->bsval, -1);
  }
}

ExprPtr convert_literal(State& state, const Expr& expr, Type type) {
  const auto* constant = expr.as<Constant>();
  if (constant == nullptr) return nullptr;
  if (expr.type.id == TypeId::Unknown) {
    return constant->value.is_null ? make_null({type.id}) : parse_untyped(state, *constant, type);
  }
  if (constant->value.is_null || !widens(expr.type.id, type.id)) return nullptr;
  std::string text;
  append_text(expr.type.id, constant->value.datum, state.context.format, text);
  return parse_constant(state, type.id, text, constant->literal_offset);
}

}  // namespace firn::sql::binding
