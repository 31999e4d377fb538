// Making a changed copy of a document.
#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/functions/json/json_types.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using json::Kind;
using std::string_view;

SqlError invalid(string_view message) { return {SqlState::InvalidParameterValue, "{}", message}; }

Jsonb concatenate(Arena& arena, Jsonb left, Jsonb right) {
  if (left.kind() == Kind::Object && right.kind() == Kind::Object) {
    std::vector<Jsonb::Member> members = left.members();
    std::ranges::copy(right.members(), std::back_inserter(members));
    return Jsonb::of_members(arena, members);
  }
  std::vector<Jsonb> elements;
  for (const Jsonb side : {left, right})
    std::ranges::copy(side.kind() == Kind::Array ? side.elements() : std::vector{side}, std::back_inserter(elements));
  return Jsonb::of_elements(arena, elements);
}

Jsonb without(Arena& arena, Jsonb document, const Strings& keys) {
  if (document.is_scalar()) throw invalid("cannot delete from scalar");
  const auto is_listed = [&](string_view key) { return std::ranges::count(keys, std::optional(key)) > 0; };
  if (document.kind() == Kind::Object) {
    std::vector<Jsonb::Member> members = document.members();
    std::erase_if(members, [&](const Jsonb::Member& member) { return is_listed(member.first); });
    return Jsonb::of_members(arena, members);
  }
  std::vector<Jsonb> elements = document.elements();
  std::erase_if(elements, [&](Jsonb element) { return element.kind() == Kind::String && is_listed(element.string()); });
  return Jsonb::of_elements(arena, elements);
}

Strings checked_list(const TextArray& list) {
  if (list.rank() > 1) throw SqlError(SqlState::ArraySubscriptError, "wrong number of array subscripts");
  return strings_of(list);
}

Jsonb without_key(Arena& arena, Jsonb document, string_view key) { return without(arena, document, {key}); }
Jsonb without_keys(Arena& arena, Jsonb document, TextArray keys) {
  return without(arena, document, checked_list(keys));
}

// One change at the end of a path. A document that lacks an earlier step of the path stays as it is.
struct Edit {
  enum Action : uint8_t { Remove, Replace, ReplaceOrAdd, InsertBefore, InsertAfter };

  Jsonb apply(Jsonb document) const {
    if (document.is_scalar())
      throw invalid(action == Remove ? "cannot delete path in scalar" : "cannot set path in scalar");
    return path.empty() || (document.size() == 0 && action <= Replace) ? document : descend(document, 0);
  }

  Jsonb descend(Jsonb document, size_t level) const {
    if (!path[level]) throw SqlError(SqlState::NullValueNotAllowed, "path element at position {} is null", level + 1);
    if (document.is_scalar()) return document;
    return document.kind() == Kind::Object ? in_object(document, level) : in_array(document, level);
  }

  // Of members with equal keys the last counts, so adding one also replaces.
  Jsonb in_object(Jsonb object, size_t level) const {
    const string_view key = *path[level];
    const std::optional<Jsonb> old = object.find(key);
    const bool is_last = level + 1 == path.size();
    if (!old && (!is_last || action <= Replace)) return object;
    if (is_last && action == Remove) return without_key(arena, object, key);
    if (is_last && old && action >= InsertBefore) throw invalid("cannot replace existing key");
    std::vector<Jsonb::Member> members = object.members();
    members.emplace_back(key, is_last ? value : descend(*old, level + 1));
    return Jsonb::of_members(arena, members);
  }

  Jsonb in_array(Jsonb array, size_t level) const {
    const std::optional<int32_t> index = parse_index(*path[level]);
    if (!index)
      throw SqlError(SqlState::InvalidTextRepresentation, "path element at position {} is not an integer: \"{}\"",
                     level + 1, *path[level]);
    std::vector<Jsonb> elements = array.elements();
    const int64_t place = absolute_index(*index, elements.size());
    const bool exists = place >= 0 && place < std::ssize(elements);
    const bool is_last = level + 1 == path.size();
    if (!exists && (!is_last || action <= Replace)) return array;
    if (!is_last) {
      elements[place] = descend(elements[place], level + 1);
    } else if (action == Remove) {
      elements.erase(elements.begin() + place);
    } else if (exists && action <= ReplaceOrAdd) {
      elements[place] = value;
    } else {
      elements.insert(
          elements.begin() + std::clamp<int64_t>(place + (action == InsertAfter ? 1 : 0), 0, std::ssize(elements)),
          value);
    }
    return Jsonb::of_elements(arena, elements);
  }

  Arena& arena;
  Strings path;
  Action action;
  Jsonb value = Jsonb::null();
};

Jsonb without_index(Arena& arena, Jsonb array, int32_t index) {
  if (array.kind() != Kind::Array) throw invalid("cannot delete by an integer index from anything but an array");
  const std::string step = std::to_string(index);
  return Edit{arena, {step}, Edit::Remove}.apply(array);
}

Jsonb without_path(Arena& arena, Jsonb document, TextArray path) {
  return Edit{arena, checked_list(path), Edit::Remove}.apply(document);
}

Jsonb set(Arena& arena, Jsonb document, TextArray path, Jsonb value, bool add) {
  return Edit{arena, checked_list(path), add ? Edit::ReplaceOrAdd : Edit::Replace, value}.apply(document);
}

Jsonb insert(Arena& arena, Jsonb document, TextArray path, Jsonb value, bool after) {
  return Edit{arena, checked_list(path), after ? Edit::InsertAfter : Edit::InsertBefore, value}.apply(document);
}

Jsonb set_lax(Arena& arena, Jsonb document, TextArray path, std::optional<Jsonb> value, bool add,
              std::optional<string_view> for_null) {
  if (for_null && (value || for_null == "use_json_null"))
    return set(arena, document, path, value.value_or(Jsonb::null()), add);
  if (for_null == "delete_key") return without_path(arena, document, path);
  if (for_null == "return_target") return document;
  if (for_null == "raise_exception") throw SqlError(SqlState::NullValueNotAllowed, "JSON value must not be null");
  throw invalid(R"(null_value_treatment must be "delete_key", "return_target", "use_json_null", or "raise_exception")");
}

// Unlike jsonb_set(), an assignment makes whatever is missing on its path, and fills gaps in arrays with null.
Jsonb assign_below(Arena& arena, std::optional<Jsonb> old, std::span<const std::string> path, Jsonb value) {
  if (path.empty()) return value;
  if (old && old->is_scalar()) throw invalid("cannot replace existing key");
  const std::optional<int32_t> index = parse_index(path[0]);
  if (old ? old->kind() == Kind::Object : !index) {
    std::vector<Jsonb::Member> members = old ? old->members() : std::vector<Jsonb::Member>();
    members.emplace_back(path[0], assign_below(arena, old ? old->find(path[0]) : old, path.subspan(1), value));
    return Jsonb::of_members(arena, members);
  }
  if (!index) throw SqlError(SqlState::InvalidTextRepresentation, "path element is not an integer: \"{}\"", path[0]);
  std::vector<Jsonb> elements = old ? old->elements() : std::vector<Jsonb>();
  const int64_t place = old ? absolute_index(*index, elements.size()) : std::max(*index, 0);
  if (place < 0 || place >= Array::max_elements) throw invalid(fmt::format("path element is out of range: {}", *index));
  const Jsonb changed = assign_below(
      arena, place < std::ssize(elements) ? std::optional(elements[place]) : std::nullopt, path.subspan(1), value);
  elements.resize(std::max<size_t>(elements.size(), place + 1), Jsonb::null());
  elements[place] = changed;
  return Jsonb::of_elements(arena, elements);
}

// What j[a][b] := value is bound to. Each subscript is an integer or text.
Jsonb assign(Arena& arena, std::optional<Jsonb> document, std::optional<Jsonb> value, AnyArguments subscripts) {
  json::check_depth(subscripts.size());
  std::vector<std::string> path;
  for (const Argument& subscript : subscripts) {
    if (subscript.is_null)
      throw SqlError(SqlState::NullValueNotAllowed, "jsonb subscript in assignment must not be null");
    append_text(subscript.type, subscript.datum, {}, path.emplace_back());
  }
  if (!document)
    document = subscripts[0].type == TypeId::Int4 ? Jsonb::of_elements(arena, {}) : Jsonb::of_members(arena, {});
  return assign_below(arena, document, path, value.value_or(Jsonb::null()));
}

// Without white space, and without the members whose value is null.
void append_stripped(JsonText document, std::string& out) {
  const auto separate = [&]() -> std::string& { return out.back() == '[' || out.back() == '{' ? out : out += ','; };
  if (document.kind() == Kind::Array) {
    out += '[';
    for (const JsonText element : document.elements()) append_stripped(element, separate());
    out += ']';
  } else if (document.kind() == Kind::Object) {
    out += '{';
    for (const auto& [key, value] : document.members()) {
      if (value.kind() == Kind::Null) continue;
      json::append_string(key, separate());
      append_stripped(value, out += ':');
    }
    out += '}';
  } else if (document.kind() == Kind::String) {
    json::append_string(document.unquoted(), out);
  } else {
    out += document.unquoted();
  }
}

OwnedJson strip_nulls(JsonText document) {
  std::string text;
  append_stripped(document, text);
  return text;
}

Jsonb strip_jsonb_nulls(Arena& arena, Jsonb document) {
  return document.is_scalar() ? document : Jsonb::parse(arena, strip_nulls(JsonText(document.unquoted())));
}

}  // namespace

void add_json_editing(Registry& registry) {
  registry.add<concatenate>("||").alias("jsonb_concat");
  registry.add<without_key>("-").alias("jsonb_delete");
  registry.add<without_keys>("-").alias("jsonb_delete");
  registry.add<without_index>("-").alias("jsonb_delete");
  registry.add<without_path>("#-").alias("jsonb_delete_path");
  registry.add<set>("jsonb_set").named({"jsonb_in", "path", "replacement", "create_if_missing"}).defaults({"true"});
  registry.add<set_lax>("jsonb_set_lax")
      .named({"jsonb_in", "path", "replacement", "create_if_missing", "null_value_treatment"})
      .defaults({"true", "use_json_null"});
  registry.add<insert>("jsonb_insert").named({"jsonb_in", "path", "replacement", "insert_after"}).defaults({"false"});
  registry.add<assign>("jsonb_assign");
  registry.add<strip_nulls>("json_strip_nulls");
  registry.add<strip_jsonb_nulls>("jsonb_strip_nulls");
}

}  // namespace firn::sql
