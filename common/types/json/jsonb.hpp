// A value of type jsonb, as a view of flat bytes. The first byte is the Kind. A scalar's own bytes follow; a container
// has its depth, the number of its children, their end offsets, and the children. An object's children are keys and
// values in turn, sorted by the key's length and then its bytes. Every child is a jsonb value in itself, so extracting
// one copies nothing.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/types/json/scanner.hpp"
#include "common/types/numeric/numeric.hpp"

namespace firn::json {

class Jsonb {
 public:
  using Member = std::pair<std::string_view, Jsonb>;

  explicit Jsonb(std::string_view bytes) : bytes_(bytes) {}
  static Jsonb parse(Arena& arena, std::string_view text);
  static Jsonb null();
  static Jsonb of_string(Arena& arena, std::string_view text);
  static Jsonb of_elements(Arena& arena, std::span<const Jsonb> elements);
  // Of equal keys the last counts.
  static Jsonb of_members(Arena& arena, std::span<const Member> members);

  std::string_view bytes() const { return bytes_; }
  Kind kind() const { return static_cast<Kind>(bytes_[0]); }
  bool is_scalar() const { return kind() < Kind::Array; }
  bool boolean() const { return bytes_[1] != 0; }
  std::string_view string() const { return bytes_.substr(1); }
  Numeric number() const { return Numeric(Text(string()).datum()); }

  // The number of elements or members.
  size_t size() const { return kind() == Kind::Object ? child_count() / 2 : child_count(); }
  Jsonb element(size_t index) const;
  std::vector<Jsonb> elements() const;
  std::vector<Member> members() const;
  std::optional<Jsonb> find(std::string_view key) const;

  // With `indent`, each child gets a line of its own.
  void append_text(std::string& out, std::optional<size_t> indent = {}) const;
  // A string without its quotes and escapes, anything else as JSON.
  std::string unquoted() const;
  // Bytes that sort as jsonb values do.
  std::string key() const;

 private:
  static Jsonb container(Arena& arena, Kind kind, std::span<const Jsonb> children);
  uint32_t word(size_t index) const;
  uint32_t depth() const { return is_scalar() ? 0 : word(0); }
  uint32_t child_count() const { return word(1); }
  void append_key(std::string& out) const;

  std::string_view bytes_;
};

}  // namespace firn::json
