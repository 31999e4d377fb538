// The names that operators have as functions in PostgreSQL, such as int4pl() and texteq(). This topic comes last, since
// it copies what the others have added.
#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

template <bool if_less, bool if_equal, bool if_greater>
bool is_ordered(AnyElement left, AnyElement right) {
  const int order = compare(left.type, left.datum, right.datum);
  return order < 0 ? if_less : order == 0 ? if_equal : if_greater;
}

template <bool larger>
AnyElement either_value(AnyElement left, AnyElement right) {
  return (compare(left.type, left.datum, right.datum) > 0) == larger ? left : right;
}

// PostgreSQL puts an underscore after the names of its younger types.
std::string function_prefix(TypeId type) {
  using enum TypeId;
  constexpr TypeId older[] = {Bool, Bytea, InternalChar, Name,   Int2, Int4, Int8,
                              Text, Oid,   Float4,       Float8, Char, Bit,  VarBit};
  return std::string(type_info(type).name) + (std::ranges::count(older, type) > 0 ? "" : "_");
}

void add_comparison_names(Registry& registry, TypeId type) {
  const auto name = [&](std::string_view ending) {
    const bool is_text_order = type == TypeId::Text && ending != "eq" && ending != "ne";
    return registry.keep_name(function_prefix(type).append(is_text_order ? "_" : "").append(ending));
  };
  for (const Registry::Entry& entry : {registry.add<is_ordered<false, true, false>>(name("eq")),
                                       registry.add<is_ordered<true, false, true>>(name("ne")),
                                       registry.add<is_ordered<true, false, false>>(name("lt")),
                                       registry.add<is_ordered<true, true, false>>(name("le")),
                                       registry.add<is_ordered<false, false, true>>(name("gt")),
                                       registry.add<is_ordered<false, true, true>>(name("ge"))}) {
    entry.taking({type, type});
  }
}

void add_synonym(Registry& registry, std::string synonym, std::string_view name,
                 const std::vector<TypeId>& parameters) {
  const auto is_it = [&](const Function& function) {
    return function.name == name && function.parameters == parameters;
  };
  const auto found = std::ranges::find_if(registry.functions(), is_it);
  if (found != registry.functions().end()) registry.add(registry.keep_name(std::move(synonym)), *found);
}

void add_arithmetic_names(Registry& registry, TypeId type) {
  const std::string prefix = function_prefix(type);
  const bool is_numeric = type == TypeId::Numeric;
  add_synonym(registry, prefix + (is_numeric ? "add" : "pl"), "+", {type, type});
  add_synonym(registry, prefix + (is_numeric ? "sub" : "mi"), "-", {type, type});
  registry.add<either_value<true>>(registry.keep_name(prefix + "larger")).taking({type, type}).returning(type);
  registry.add<either_value<false>>(registry.keep_name(prefix + "smaller")).taking({type, type}).returning(type);
  add_synonym(registry, prefix + "mul", "*", {type, type});
  add_synonym(registry, prefix + "div", "/", {type, type});
  add_synonym(registry, prefix + "mod", "%", {type, type});
  add_synonym(registry, prefix + (is_numeric ? "uminus" : "um"), "-", {type});
  add_synonym(registry, prefix + "abs", "@", {type});
}

}  // namespace

void add_operator_names(Registry& registry) {
  using enum TypeId;
  for (const TypeId type :
       {Bool, Bytea,  InternalChar, Name, Int2, Int4,   Int8,      Text,        Oid,      Float4, Float8, Char,
        Bit,  VarBit, Numeric,      Date, Time, TimeTz, Timestamp, TimestampTz, Interval, Uuid,   Jsonb}) {
    add_comparison_names(registry, type);
  }
  for (const TypeId type : {Int2, Int4, Int8, Float4, Float8, Numeric}) add_arithmetic_names(registry, type);
  for (const TypeId type : {Text, Bytea}) {
    add_synonym(registry, "like", "~~", {type, type});
    add_synonym(registry, "notlike", "!~~", {type, type});
  }
  add_synonym(registry, "textlike", "~~", {Text, Text});
  add_synonym(registry, "textregexeq", "~", {Text, Text});
  add_synonym(registry, "textlen", "length", {Text});
  // Text is always compared by its bytes.
  for (const auto& [symbol, ending] : {std::pair{"~<~", "lt"}, {"~<=~", "le"}, {"~>~", "gt"}, {"~>=~", "ge"}}) {
    add_synonym(registry, symbol, std::string("text_") + ending, {Text, Text});
  }
}

}  // namespace firn::sql
