#include "common/types/catalog_types.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "common/types/array.hpp"
#include "common/types/ascii.hpp"
#include "common/types/scalar_text.hpp"
#include "common/types/type_info.hpp"

namespace firn {
namespace {

// A vector is an array that counts from 0, with spaces between its numbers.
Datum parse_vector(TypeId element, std::string_view text, Arena& arena) {
  constexpr std::string_view spaces = " \t\n\r";
  std::vector<Value> numbers;
  for (size_t start = text.find_first_not_of(spaces); start != std::string_view::npos;) {
    const size_t end = text.find_first_of(spaces, start);
    numbers.push_back({{parse_integer(element, text.substr(start, end - start))}});
    start = text.find_first_not_of(spaces, end);
  }
  if (numbers.empty()) return Array::make(arena, element, numbers).datum();
  const Dimension dimension{static_cast<int32_t>(numbers.size()), 0};
  return Array::make(arena, element, std::span(&dimension, 1), numbers).datum();
}

void append_vector(const Array& vector, std::string& out) {
  for (uint32_t i = 0; i < vector.size(); ++i) {
    if (i > 0) out += ' ';
    append_integer(vector[i].is_null ? 0 : vector[i].datum.low, out);
  }
}

// It is held as its text: grantee=privileges/grantor.
Datum parse_acl_item(std::string_view text, Arena& arena) {
  bool quoted = false;
  const auto equals = std::ranges::find_if(text, [&](char c) { return !(quoted ^= c == '"') && c == '='; });
  const auto slash = std::find(equals, text.end(), '/');
  if (equals == text.end() || std::string_view(equals + 1, slash).find_first_not_of("arwdDxtXUCTcsA*") != text.npos) {
    throw SqlError(SqlState::InvalidTextRepresentation, "invalid input syntax for type aclitem: \"{}\"", text);
  }
  return Text::copy(arena, text).datum();
}

}  // namespace

bool is_plain_oid(std::string_view text) {
  return text == "-" || (!text.empty() && std::ranges::all_of(text, ascii::is_digit));
}

Datum parse_catalog_text(TypeId type, std::string_view text, const FormatSettings& format, Arena& arena) {
  if (is_vector(type)) return parse_vector(type_info(type).element, text, arena);
  if (type == TypeId::AclItem) return parse_acl_item(text, arena);
  if (type != TypeId::Xid && text == "-") return {};
  if (type == TypeId::Xid || is_plain_oid(text) || format.names == nullptr) return {parse_integer(TypeId::Oid, text)};
  return {format.names->find(type, text)};
}

void append_catalog_text(TypeId type, const Datum& datum, const FormatSettings& format, std::string& out) {
  if (is_vector(type)) return append_vector(Array(datum), out);
  std::string text;
  if (type == TypeId::AclItem) {
    out += Text::view_of(datum);
    return;
  }
  if (type != TypeId::Xid && format.names != nullptr) {
    text = datum.low == 0 ? "-" : format.names->name_of(type, static_cast<uint32_t>(datum.low));
  }
  if (text.empty()) return append_integer(datum.low, out);
  out += text;
}

}  // namespace firn
