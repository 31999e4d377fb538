#include "common/types/json/jsonb.hpp"

#include <algorithm>
#include <map>

#include "common/types/big_endian.hpp"

namespace firn::json {
namespace {

// The depth and the number of children.
constexpr size_t header_words = 2;
constexpr size_t indent_step = 4;

bool sorts_before(std::string_view left, std::string_view right) {
  return left.size() != right.size() ? left.size() < right.size() : left < right;
}

char* allocate(Arena& arena, Kind kind, size_t size_bytes) {
  if (size_bytes > Text::max_bytes)
    throw SqlError(SqlState::ProgramLimitExceeded, "jsonb value exceeds {} bytes", Text::max_bytes);
  char* bytes = arena.allocate(size_bytes);
  bytes[0] = static_cast<char>(kind);
  return bytes;
}

Jsonb scalar(Arena& arena, Kind kind, std::string_view payload) {
  char* bytes = allocate(arena, kind, 1 + payload.size());
  return Jsonb({bytes, std::ranges::copy(payload, bytes + 1).out});
}

Jsonb read(Scanner& scanner, Arena& arena) {
  switch (scanner.peek()) {
    case Kind::Null:
      scanner.skip_value();
      return Jsonb::null();
    case Kind::String:
      return Jsonb::of_string(arena, scanner.read_string());
    case Kind::Boolean:
      return scalar(arena, Kind::Boolean, std::string(1, scanner.skip_value() == "true" ? 1 : 0));
    case Kind::Number: {
      const Datum number = numeric::parse(arena, scanner.skip_value()).datum();
      return scalar(arena, Kind::Number, Text::view_of(number));
    }
    case Kind::Array: {
      std::vector<Jsonb> elements;
      scanner.read_array([&] { elements.push_back(read(scanner, arena)); });
      return Jsonb::of_elements(arena, elements);
    }
    case Kind::Object:
      break;
  }
  std::vector<Jsonb::Member> members;
  scanner.read_object([&](std::string_view key) {
    members.emplace_back(Jsonb::of_string(arena, Scanner(key).read_string()).string(), read(scanner, arena));
  });
  return Jsonb::of_members(arena, members);
}

}  // namespace

Jsonb Jsonb::parse(Arena& arena, std::string_view text) {
  // Each level of nesting copies its children, so only the finished value goes into the caller's arena.
  Arena scratch;
  Scanner scanner(text);
  const Jsonb value = read(scanner, scratch);
  scanner.expect_end();
  return scalar(arena, value.kind(), value.bytes_.substr(1));
}

Jsonb Jsonb::null() {
  static constexpr auto byte = static_cast<char>(Kind::Null);
  return Jsonb({&byte, 1});
}

Jsonb Jsonb::of_string(Arena& arena, std::string_view text) { return scalar(arena, Kind::String, text); }
Jsonb Jsonb::of_elements(Arena& arena, std::span<const Jsonb> elements) {
  return container(arena, Kind::Array, elements);
}

Jsonb Jsonb::of_members(Arena& arena, std::span<const Member> members) {
  std::map<std::string_view, Jsonb, decltype(&sorts_before)> sorted(sorts_before);
  for (const auto& [key, value] : members) sorted.insert_or_assign(key, value);
  std::vector<Jsonb> children;
  for (const auto& [key, value] : sorted) children.insert(children.end(), {of_string(arena, key), value});
  return container(arena, Kind::Object, children);
}

Jsonb Jsonb::container(Arena& arena, Kind kind, std::span<const Jsonb> children) {
  std::vector<uint32_t> words = {1, static_cast<uint32_t>(children.size())};
  size_t end = 0;
  for (const Jsonb child : children) {
    words[0] = std::max(words[0], child.depth() + 1);
    words.push_back(end += child.bytes_.size());
  }
  check_depth(words[0]);
  const size_t words_bytes = words.size() * sizeof(uint32_t);
  char* bytes = allocate(arena, kind, 1 + words_bytes + end);
  char* next = std::copy_n(reinterpret_cast<const char*>(words.data()), words_bytes, bytes + 1);
  for (const Jsonb child : children) next = std::ranges::copy(child.bytes_, next).out;
  return Jsonb({bytes, next});
}

uint32_t Jsonb::word(size_t index) const {
  uint32_t value;
  std::memcpy(&value, &bytes_[1 + index * sizeof value], sizeof value);
  return value;
}

Jsonb Jsonb::element(size_t index) const {
  const size_t first_child = 1 + (header_words + child_count()) * sizeof(uint32_t);
  const uint32_t start = index == 0 ? 0 : word(header_words + index - 1);
  return Jsonb(bytes_.substr(first_child + start, word(header_words + index) - start));
}

std::vector<Jsonb> Jsonb::elements() const {
  std::vector<Jsonb> elements;
  for (size_t i = 0; i < size(); ++i) elements.push_back(element(i));
  return elements;
}

std::vector<Jsonb::Member> Jsonb::members() const {
  std::vector<Member> members;
  for (size_t i = 0; i < size(); ++i) members.emplace_back(element(2 * i).string(), element(2 * i + 1));
  return members;
}

std::optional<Jsonb> Jsonb::find(std::string_view key) const {
  for (size_t low = 0, high = size(); low < high;) {
    const size_t middle = (low + high) / 2;
    const std::string_view candidate = element(2 * middle).string();
    if (candidate == key) return element(2 * middle + 1);
    if (sorts_before(candidate, key)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return {};
}

void Jsonb::append_text(std::string& out, std::optional<size_t> indent) const {
  if (kind() == Kind::String) return append_string(string(), out);
  if (kind() == Kind::Number) return numeric::append_text(number(), out);
  if (is_scalar()) {
    out += kind() == Kind::Null ? "null" : boolean() ? "true" : "false";
    return;
  }
  const bool is_object = kind() == Kind::Object;
  const std::optional<size_t> inner = indent ? *indent + indent_step : indent;
  out += is_object ? '{' : '[';
  for (size_t i = 0; i < child_count(); ++i) {
    if (is_object && i % 2 == 1) {
      out += ": ";
    } else {
      if (i > 0) out += indent ? "," : ", ";
      if (indent) out.append(1, '\n').append(*inner, ' ');
    }
    element(i).append_text(out, inner);
  }
  if (indent) out.append(1, '\n').append(*indent, ' ');
  out += is_object ? '}' : ']';
}

std::string Jsonb::unquoted() const {
  if (kind() == Kind::String) return std::string(string());
  std::string text;
  append_text(text);
  return text;
}

std::string Jsonb::key() const {
  // PostgreSQL sorts an empty array at the top before everything else.
  std::string key(1, kind() == Kind::Array && size() == 0 ? 0 : 1);
  append_key(key);
  return key;
}

void Jsonb::append_key(std::string& out) const {
  out += bytes_[0];
  if (kind() == Kind::Number) return numeric::append_key(number(), out);
  if (is_scalar()) return out.append(string()).push_back(0);
  append_big_endian(child_count(), out);
  for (size_t i = 0; i < child_count(); ++i) element(i).append_key(out);
}

}  // namespace firn::json
