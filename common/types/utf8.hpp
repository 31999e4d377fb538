// Counting and cutting valid UTF-8 by characters.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace firn::utf8 {

constexpr bool is_continuation(char byte) { return (byte & 0xc0) == 0x80; }

bool is_ascii(std::string_view text);
size_t length(std::string_view text);
// The first `count` characters, or all if there are fewer.
std::string_view prefix(std::string_view text, size_t count);
// The longest prefix of whole characters within `size_bytes`.
std::string_view clip(std::string_view text, size_t size_bytes);

// Removes and returns the bytes of the first character; empty at the end.
constexpr std::string_view take_character(std::string_view& text) {
  size_t size = text.empty() ? 0 : 1;
  while (size < text.size() && is_continuation(text[size])) ++size;
  const std::string_view character = text.substr(0, size);
  text.remove_prefix(size);
  return character;
}

inline constexpr char32_t max_code_point = 0x10ffff;
constexpr bool is_surrogate(char32_t code) { return code >= 0xd800 && code <= 0xdfff; }
// The character that two UTF-16 code units stand for; 0 if they are no pair.
constexpr char32_t join_surrogates(char32_t high, char32_t low) {
  const bool is_pair = high >> 10 == 0xd800 >> 10 && low >> 10 == 0xdc00 >> 10;
  return is_pair ? 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff)) : 0;
}

// Of the first character; 0 for empty text.
char32_t code_point(std::string_view text);
void append(char32_t code_point, std::string& out);

// By Unicode's simple mappings, one character for one.
std::string to_upper(std::string_view text);
std::string to_lower(std::string_view text);
bool is_alphanumeric(char32_t code_point);

}  // namespace firn::utf8
