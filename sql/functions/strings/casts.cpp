// Casts among the string types, and the few to text that differ from a type's text form.
#include "common/types/ascii.hpp"
#include "common/types/scalar_text.hpp"
#include "common/types/utf8.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

std::string_view unpad(Padded text) { return ascii::without_padding(text); }
As<TypeId::Name, std::string_view> to_name(std::string_view text) { return utf8::clip(text, max_name_bytes); }
As<TypeId::Name, std::string_view> padded_to_name(Padded text) { return ascii::without_padding(to_name(text)); }
std::string_view bool_to_text(bool value) { return value ? "true" : "false"; }

std::string internal_char_to_text(int8_t value) {
  std::string text;
  append_internal_char(value, text);
  return text;
}

}  // namespace

void add_string_casts(Registry& registry) {
  using enum CastRule::Context;
  using enum TypeId;
  registry.add_relabel(Text, Varchar, Implicit);
  registry.add_relabel(Text, Char, Implicit);
  registry.add_relabel(Varchar, Text, Implicit);
  registry.add_relabel(Varchar, Char, Implicit);
  registry.add_relabel(Name, Text, Implicit);
  registry.add_relabel(Name, Varchar, Assignment);
  registry.add_relabel(Name, Char, Assignment);
  registry.add_cast<unpad>(Implicit).intrinsic(Intrinsic::Unpad).alias({}).returning(Varchar).cast(Implicit);
  registry.add_cast<to_name>(Implicit).overload({Varchar}).cast(Implicit);
  registry.add_cast<padded_to_name>(Implicit);
  for (const TypeId string : {Text, Varchar, Char}) {
    registry.add<bool_to_text>({}).returning(string).cast(Assignment);
    registry.add<parse_internal_char>({}).taking({string}).cast(Assignment);
    registry.add<internal_char_to_text>({}).returning(string).cast(string == Text ? Implicit : Assignment);
  }
}

}  // namespace firn::sql
