// Reading json and jsonb documents: their parts, containment, and casts.
#include <algorithm>

#include "sql/functions/json/json_types.hpp"
#include "sql/functions/numbers/checks.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/variadic.hpp"

namespace firn::sql {
namespace {

using json::Kind;
using std::string_view;

template <class Document>
struct Access {
  using Part = std::optional<Document>;
  using PartText = std::optional<std::string>;

  static Document require(Document document, Kind kind) {
    if (document.kind() == kind) return document;
    throw SqlError(SqlState::InvalidParameterValue, "expected a JSON {}, found {}", kind_name(kind),
                   kind_name(document.kind()));
  }
  static PartText text_of(Part part) { return !part || part->kind() == Kind::Null ? PartText() : part->unquoted(); }

  static Part field(Document document, string_view key) {
    return document.kind() == Kind::Object ? document.find(key) : Part();
  }
  static Part element(Document document, int32_t index) {
    if (document.kind() != Kind::Array) return {};
    const size_t size = document.size();
    const auto place = static_cast<size_t>(absolute_index(index, size));
    return place < size ? document.element(place) : Part();
  }
  // To the operators, a jsonb scalar is an array of itself.
  static Part operator_element(Document document, int32_t index) {
    const bool is_itself =
        std::is_same_v<Document, Jsonb> && document.kind() < Kind::Array && (index == 0 || index == -1);
    return is_itself ? document : element(document, index);
  }
  static Part step(Part from, std::optional<string_view> key) {
    if (!from || !key) return {};
    const std::optional<int32_t> index = parse_index(*key);
    return from->kind() == Kind::Array && index ? element(*from, *index) : field(*from, *key);
  }
  static Part at_path(Document document, TextArray path) {
    Part part = document;
    for (const auto key : strings_of(path)) part = step(part, key);
    return part;
  }
  static Part at_steps(Document document, Variadic<string_view> path) {
    Part part = document;
    for (size_t i = 0; i < path.size(); ++i) part = step(part, path[i]);
    return part;
  }
  template <class Key, Part (*find)(Document, Key)>
  static PartText as_text(Document document, Key key) {
    return text_of(find(document, key));
  }

  static string_view type_of(Document document) { return kind_name(document.kind()); }
  static int32_t length(Document array) { return static_cast<int32_t>(require(array, Kind::Array).size()); }

  static void elements(Rows<Document> rows, Document array) {
    for (const Document element : require(array, Kind::Array).elements()) rows.emit(element);
  }
  static void element_texts(Rows<PartText> rows, Document array) {
    for (const Document element : require(array, Kind::Array).elements()) rows.emit(text_of(element));
  }
  static void keys(Rows<string_view> rows, Document object) {
    for (const auto& [key, value] : require(object, Kind::Object).members()) rows.emit(key);
  }
  static void members(Rows<string_view, Document> rows, Document object) {
    for (const auto& [key, value] : require(object, Kind::Object).members()) rows.emit(key, value);
  }
  static void member_texts(Rows<string_view, PartText> rows, Document object) {
    for (const auto& [key, value] : require(object, Kind::Object).members()) rows.emit(key, text_of(value));
  }

  static void add_to(Registry& registry) {
    constexpr bool binary = std::is_same_v<Document, Jsonb>;
    registry.add<field>("->");
    registry.add<operator_element>("->");
    registry.add<at_path>("#>");
    registry.add<as_text<string_view, field>>("->>");
    registry.add<as_text<int32_t, operator_element>>("->>");
    registry.add<as_text<TextArray, at_path>>("#>>");
    add_variadic<at_steps>(registry, binary ? "jsonb_extract_path" : "json_extract_path");
    add_variadic<as_text<Variadic<string_view>, at_steps>>(
        registry, binary ? "jsonb_extract_path_text" : "json_extract_path_text");
    registry.add<type_of>(binary ? "jsonb_typeof" : "json_typeof");
    registry.add<length>(binary ? "jsonb_array_length" : "json_array_length");
    registry.add<elements>(binary ? "jsonb_array_elements" : "json_array_elements").columns({"value"});
    registry.add<element_texts>(binary ? "jsonb_array_elements_text" : "json_array_elements_text").columns({"value"});
    registry.add<keys>(binary ? "jsonb_object_keys" : "json_object_keys");
    registry.add<members>(binary ? "jsonb_each" : "json_each").columns({"key", "value"});
    registry.add<member_texts>(binary ? "jsonb_each_text" : "json_each_text").columns({"key", "value"});
  }
};

bool contains_same_kind(Interrupts& interrupts, Jsonb whole, Jsonb part) {
  interrupts.poll();
  if (whole.kind() != part.kind()) return false;
  if (whole.kind() == Kind::Number) return numeric::compare(whole.number(), part.number()) == 0;
  if (whole.is_scalar()) return whole.bytes() == part.bytes();
  if (whole.kind() == Kind::Object) {
    return std::ranges::all_of(part.members(), [&](const Jsonb::Member& member) {
      const std::optional<Jsonb> value = whole.find(member.first);
      return value && contains_same_kind(interrupts, *value, member.second);
    });
  }
  const std::vector<Jsonb> candidates = whole.elements();
  return std::ranges::all_of(part.elements(), [&](Jsonb wanted) {
    return std::ranges::any_of(candidates,
                               [&](Jsonb candidate) { return contains_same_kind(interrupts, candidate, wanted); });
  });
}

// Only at the top does an array contain a bare scalar.
bool contains(Arena& arena, Interrupts interrupts, Jsonb whole, Jsonb part) {
  if (whole.kind() == Kind::Array && part.is_scalar()) part = Jsonb::of_elements(arena, {&part, 1});
  return contains_same_kind(interrupts, whole, part);
}

bool is_contained(Arena& arena, Interrupts interrupts, Jsonb part, Jsonb whole) {
  return contains(arena, interrupts, whole, part);
}

bool has_key(Jsonb document, string_view key) {
  const auto is_key = [&](Jsonb value) { return value.kind() == Kind::String && value.string() == key; };
  if (document.is_scalar()) return is_key(document);
  return document.kind() == Kind::Object ? document.find(key).has_value()
                                         : std::ranges::any_of(document.elements(), is_key);
}

bool has_any_key(Jsonb document, TextArray keys) {
  return std::ranges::any_of(strings_of(keys), [&](auto key) { return key && has_key(document, *key); });
}

bool has_all_keys(Jsonb document, TextArray keys) {
  return std::ranges::all_of(strings_of(keys), [&](auto key) { return !key || has_key(document, *key); });
}

std::string pretty(Jsonb document) {
  std::string text;
  document.append_text(text, 0);
  return text;
}

Jsonb to_jsonb(Arena& arena, JsonText document) { return Jsonb::parse(arena, document.bytes()); }

OwnedJson to_json(Jsonb document) {
  std::string text;
  document.append_text(text);
  return text;
}

bool to_bool(Jsonb document) { return Access<Jsonb>::require(document, Kind::Boolean).boolean(); }
Numeric to_numeric(Jsonb document) { return Access<Jsonb>::require(document, Kind::Number).number(); }

template <class T>
T to_number(Jsonb document) {
  return from_numeric<T>(to_numeric(document));
}

}  // namespace

void add_json_access(Registry& registry) {
  Access<JsonText>::add_to(registry);
  Access<Jsonb>::add_to(registry);
  registry.add<contains>("@>").alias("jsonb_contains");
  registry.add<is_contained>("<@").alias("jsonb_contained");
  registry.add<has_key>("?").alias("jsonb_exists");
  registry.add<has_any_key>("?|").alias("jsonb_exists_any");
  registry.add<has_all_keys>("?&").alias("jsonb_exists_all");
  registry.add<pretty>("jsonb_pretty");

  using enum CastRule::Context;
  registry.add_cast<to_jsonb>(Assignment);
  registry.add_cast<to_json>(Assignment);
  registry.add_cast<to_bool>(Explicit);
  registry.add_cast<to_numeric>(Explicit);
  registry.add_cast<to_number<int16_t>>(Explicit);
  registry.add_cast<to_number<int32_t>>(Explicit);
  registry.add_cast<to_number<int64_t>>(Explicit);
  registry.add_cast<to_number<float>>(Explicit);
  registry.add_cast<to_number<double>>(Explicit);
}

}  // namespace firn::sql
