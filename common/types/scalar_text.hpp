// The text forms of the types that need no file of their own.
#pragma once

#include <string>
#include <string_view>

#include "common/error.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn {

inline constexpr size_t max_name_bytes = 63;

// 22P02, for `text` as a value of the type.
SqlError invalid_input(TypeId id, std::string_view text);

bool parse_bool(std::string_view text);
// For the three integer types and oid.
int64_t parse_integer(TypeId id, std::string_view text);
void append_integer(int64_t value, std::string& out);
// For both float types.
double parse_float(TypeId id, std::string_view text);
void append_float(TypeId id, double value, int extra_digits, std::string& out);

int8_t parse_internal_char(std::string_view text);
void append_internal_char(int8_t value, std::string& out);
Datum parse_uuid(std::string_view text);
void append_uuid(Datum uuid, std::string& out);

std::string parse_bytea(std::string_view text);
std::string decode_hex(std::string_view text);
void append_hex(std::string_view bytes, std::string& out);
// Octal escapes for the backslash, the zero byte and all beyond ASCII, and on request for control characters.
std::string decode_escapes(std::string_view text);
void append_escaped(std::string_view bytes, bool escape_controls, std::string& out);

}  // namespace firn
