// All that firn knows about a type, as data: one TypeInfo each. Every function here works on non-NULL values, may be
// called from any thread, and reports bad input with PostgreSQL's SQLSTATE.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "common/types/format_settings.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn {

struct TypeInfo {
  TypeId id;
  std::string_view name;      // As in pg_type: int4.
  std::string_view sql_name;  // As in messages: integer.
  Physical physical;          // Without a modifier.
  int16_t wire_size;          // pg_type.typlen.
  char category;              // pg_type.typcategory.
  bool preferred;
  TypeId element;  // Of an array type, else Invalid.
  TypeId array;    // Invalid if there is none.
  bool ordered;    // Whether it can be compared, hashed and indexed.
  bool bytewise;   // Varlen only: equality and order are those of its bytes.
};

// Among the built-in types. Null if there is none.
const TypeInfo* find_type(TypeId id);
const TypeInfo* find_type(std::string_view name);
std::span<const TypeInfo> all_types();
// Of any type. A user's is named by its kind; type_name() knows better.
TypeInfo type_info(TypeId id);

// As format_type() prints it: character varying(10).
std::string type_name(Type type, const UserTypes* user_types = nullptr);
// Checks and encodes the numbers in parentheses after a type's name. An interval's are PostgreSQL's range mask and
// precision.
int32_t make_modifier(TypeId id, std::span<const int32_t> arguments);

// Results never refer to the input's bytes. Text is taken to be valid UTF-8: see check_utf8().
Datum parse_text(TypeId id, std::string_view text, const FormatSettings& format, Arena& arena);
// Like parse_text(), but the fields of an interval type give a bare number its unit: INTERVAL '3' MONTH. The result
// still has to be fitted to the modifier.
Datum parse_literal(Type type, std::string_view text, const FormatSettings& format, Arena& arena);
Datum parse_binary(TypeId id, std::string_view bytes, const FormatSettings& format, Arena& arena);
void append_text(TypeId id, Datum datum, const FormatSettings& format, std::string& out);
void append_binary(TypeId id, Datum datum, const FormatSettings& format, std::string& out);
// Throws 22021 for invalid UTF-8 or a zero byte.
void check_utf8(std::string_view text);

// Rounds, pads or rejects a value to suit the modifier of `type`. An explicit cast cuts a long string short.
Datum fit_modifier(Type type, Datum datum, bool explicit_cast, Arena& arena);

// Negative, zero or positive. Values that compare equal (1.0 and 1.00, 'a' and 'a ' as char) hash and encode alike.
int compare(TypeId id, Datum left, Datum right) noexcept;
uint64_t hash(TypeId id, Datum datum) noexcept;
// Appends bytes whose memcmp order is the type's order. No value's key is a prefix of another's.
void append_key(TypeId id, Datum datum, std::string& out);

}  // namespace firn
