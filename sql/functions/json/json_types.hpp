// json and jsonb in the signatures of functions.
#pragma once

#include <charconv>

#include "common/types/json/json_text.hpp"
#include "common/types/json/jsonb.hpp"
#include "sql/functions/arrays/text_arrays.hpp"

namespace firn::sql {

using json::Jsonb;
using json::JsonText;
using OwnedJson = As<TypeId::Json, std::string>;

template <TypeId type, class Document>
struct DocumentType {
  static constexpr TypeId id = type;
  static Document read(const Datum& datum, TypeId) { return Document(Text::view_of(datum)); }
  static Datum write(Document document, Arena&) { return Text(document.bytes()).datum(); }
};

// clang-format off
template <> struct SqlType<JsonText> : DocumentType<TypeId::Json, JsonText> {};
template <> struct SqlType<Jsonb> : DocumentType<TypeId::Jsonb, Jsonb> {};
// clang-format on

// A step of a path as an index into an array, if it is an integer.
inline std::optional<int32_t> parse_index(std::string_view step) {
  if (step.starts_with('+')) step.remove_prefix(1);
  int32_t index = 0;
  const auto [end, error] = std::from_chars(step.begin(), step.end(), index);
  return error == std::errc() && end == step.end() ? std::optional(index) : std::nullopt;
}

// Negative indexes count from the end. The result may be out of bounds.
inline int64_t absolute_index(int32_t index, size_t size) {
  return index < 0 ? static_cast<int64_t>(size) + index : index;
}

inline std::string_view kind_name(json::Kind kind) {
  constexpr std::string_view names[] = {"null", "string", "number", "boolean", "array", "object"};
  return names[static_cast<int>(kind)];
}

}  // namespace firn::sql
