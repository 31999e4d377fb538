#include "common/types/utf8.hpp"

#include <utf8proc.h>

#include "common/error.hpp"
#include "common/types/ascii.hpp"
#include "common/types/type_info.hpp"

namespace firn {
namespace {

constexpr uint64_t high_bits = 0x8080808080808080;
constexpr uint64_t low_bits = 0x0101010101010101;

uint64_t word_at(const char* bytes) {
  uint64_t word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// The size of the first character, or a negative number if it is invalid.
ptrdiff_t decode(std::string_view text, utf8proc_int32_t& code_point) {
  return utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &code_point);
}

std::string map_characters(std::string_view text, utf8proc_int32_t (*map)(utf8proc_int32_t)) {
  std::string result;
  while (!text.empty())
    utf8::append(map(static_cast<utf8proc_int32_t>(utf8::code_point(utf8::take_character(text)))), result);
  return result;
}

}  // namespace

void check_utf8(std::string_view text) {
  // Subtracting one sets the high bit of a zero byte.
  const auto is_plain = [](const char* at) { return ((word_at(at) | (word_at(at) - low_bits)) & high_bits) == 0; };
  const bool ends_plainly = text.size() >= 8 && is_plain(text.end() - 8);
  while (text.size() > (ends_plainly ? 8 : 0)) {
    if (text.size() >= 8 && is_plain(text.data())) {
      text.remove_prefix(8);
      continue;
    }
    utf8proc_int32_t code_point = static_cast<uint8_t>(text[0]);
    const ptrdiff_t size = code_point < 0x80 ? 1 : decode(text, code_point);
    if (size < 0 || code_point == 0) {
      throw SqlError(SqlState::CharacterNotInRepertoire, "invalid byte sequence for encoding \"UTF8\": 0x{:02x}",
                     static_cast<uint8_t>(text[0]));
    }
    text.remove_prefix(size);
  }
}

namespace utf8 {

bool is_ascii(std::string_view text) {
  uint64_t bits = 0;
  for (; text.size() >= 8; text.remove_prefix(8)) bits |= word_at(text.data());
  for (const char byte : text) bits |= static_cast<uint8_t>(byte);
  return (bits & high_bits) == 0;
}

size_t length(std::string_view text) {
  return is_ascii(text) ? text.size() : text.size() - std::ranges::count_if(text, is_continuation);
}

std::string_view prefix(std::string_view text, size_t count) {
  if (count >= text.size() || is_ascii(text.substr(0, count))) return text.substr(0, count);
  std::string_view rest = text;
  for (; count > 0 && !rest.empty(); --count) take_character(rest);
  return text.substr(0, text.size() - rest.size());
}

std::string_view clip(std::string_view text, size_t size_bytes) {
  while (size_bytes > 0 && size_bytes < text.size() && is_continuation(text[size_bytes])) --size_bytes;
  return text.substr(0, size_bytes);
}

char32_t code_point(std::string_view text) {
  if (text.empty()) return 0;
  utf8proc_int32_t result = static_cast<uint8_t>(text[0]);
  if (result >= 0x80) decode(text, result);
  return result;
}

void append(char32_t code_point, std::string& out) {
  utf8proc_uint8_t bytes[4];
  const ptrdiff_t size = utf8proc_encode_char(static_cast<utf8proc_int32_t>(code_point), bytes);
  out.append(reinterpret_cast<const char*>(bytes), size);
}

std::string to_upper(std::string_view text) {
  // utf8proc maps ß to the capital ẞ, which Unicode's simple mapping does not.
  const auto map = [](utf8proc_int32_t c) { return c == U'ß' ? c : utf8proc_toupper(c); };
  return is_ascii(text) ? ascii::uppered(text) : map_characters(text, map);
}

std::string to_lower(std::string_view text) {
  return is_ascii(text) ? ascii::lowered(text) : map_characters(text, utf8proc_tolower);
}

bool is_alphanumeric(char32_t code_point) {
  const utf8proc_category_t category = utf8proc_category(static_cast<utf8proc_int32_t>(code_point));
  return (category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO) || category == UTF8PROC_CATEGORY_ND;
}

}  // namespace utf8
}  // namespace firn
