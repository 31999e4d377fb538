// Between bytes and text: encode(), digests, character sets, and Unicode escapes and normal forms.
#include <charconv>
#include <memory>

// The digests that OpenSSL 3 prefers take locks, which a forked snapshot could find held by a thread doing TLS. The
// older ones take none.
#define OPENSSL_API_COMPAT 10101
#include <openssl/md5.h>
#include <openssl/sha.h>
#include <utf8proc.h>

#include "common/types/ascii.hpp"
#include "common/types/scalar_text.hpp"
#include "common/types/type_info.hpp"
#include "common/types/utf8.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

using std::string_view;
constexpr string_view base64_digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

void append_base64(string_view bytes, std::string& out) {
  // These make the 76 characters of a MIME line.
  constexpr size_t bytes_per_line = 57;
  for (size_t start = 0; start < bytes.size(); start += 3) {
    const string_view group = bytes.substr(start, 3);
    uint32_t bits = 0;
    for (size_t i = 0; i < group.size(); ++i) bits |= static_cast<uint8_t>(group[i]) << (16 - 8 * i);
    for (size_t i = 0; i < 4; ++i) out += i <= group.size() ? base64_digits[bits >> (18 - 6 * i) & 63] : '=';
    if ((start + group.size()) % bytes_per_line == 0) out += '\n';
  }
}

std::string decode_base64(string_view text) {
  std::string bytes;
  uint32_t bits = 0;
  size_t count = 0;
  size_t padding = 0;
  for (const char c : text) {
    if (ascii::is_space(c)) continue;
    const bool pads = c == '=' && count % 4 >= 2;
    const size_t digit = pads ? 0 : base64_digits.find(c);
    if (digit == string_view::npos)
      throw SqlError(SqlState::InvalidParameterValue, "invalid symbol in base64 sequence");
    padding += pads ? 1 : 0;
    bits = bits << 6 | digit;
    if (++count % 4 != 0) continue;
    for (size_t i = 0; i < 3 - padding; ++i) bytes += static_cast<char>(bits >> (16 - 8 * i));
    padding = 0;
  }
  if (count % 4 != 0) throw SqlError(SqlState::InvalidParameterValue, "invalid base64 end sequence");
  return bytes;
}

struct Encoding {
  string_view name;
  void (*append)(string_view, std::string&);
  std::string (*decode)(string_view);
};

const Encoding& find_encoding(string_view name) {
  static constexpr Encoding encodings[] = {
      {"hex", append_hex, decode_hex},
      {"base64", append_base64, decode_base64},
      {"escape", [](string_view bytes, std::string& out) { append_escaped(bytes, false, out); }, decode_escapes},
  };
  for (const Encoding& encoding : encodings) {
    if (ascii::equal_ignoring_case(encoding.name, name)) return encoding;
  }
  throw SqlError(SqlState::InvalidParameterValue, "unrecognized encoding: \"{}\"", name);
}

std::string encode(Bytea bytes, string_view encoding) {
  std::string text;
  find_encoding(encoding).append(bytes, text);
  return text;
}

OwnedBytea decode(string_view text, string_view encoding) { return find_encoding(encoding).decode(text); }

template <class Context, size_t size_bytes>
OwnedBytea digest(Bytea bytes, int (*start)(Context*), int (*update)(Context*, const void*, size_t),
                  int (*finish)(unsigned char*, Context*)) {
  Context context;
  unsigned char result[size_bytes];
  start(&context);
  update(&context, bytes.data(), bytes.size());
  finish(result, &context);
  return std::string(std::begin(result), std::end(result));
}

std::string md5(Bytea bytes) {
  return encode(string_view(digest<MD5_CTX, MD5_DIGEST_LENGTH>(bytes, MD5_Init, MD5_Update, MD5_Final)), "hex");
}
OwnedBytea sha224(Bytea bytes) {
  return digest<SHA256_CTX, SHA224_DIGEST_LENGTH>(bytes, SHA224_Init, SHA224_Update, SHA224_Final);
}
OwnedBytea sha256(Bytea bytes) {
  return digest<SHA256_CTX, SHA256_DIGEST_LENGTH>(bytes, SHA256_Init, SHA256_Update, SHA256_Final);
}
OwnedBytea sha384(Bytea bytes) {
  return digest<SHA512_CTX, SHA384_DIGEST_LENGTH>(bytes, SHA384_Init, SHA384_Update, SHA384_Final);
}
OwnedBytea sha512(Bytea bytes) {
  return digest<SHA512_CTX, SHA512_DIGEST_LENGTH>(bytes, SHA512_Init, SHA512_Update, SHA512_Final);
}

OwnedBytea binary_form(AnyElement value) {
  std::string bytes;
  append_binary(value.type, value.datum, {}, bytes);
  return bytes;
}

void require_utf8(string_view encoding) {
  const std::string name = ascii::lowered(encoding);
  if (name != "utf8" && name != "utf-8" && name != "unicode")
    throw not_supported(fmt::format("the encoding \"{}\"", encoding));
}

Bytea convert_to(string_view text, As<TypeId::Name, string_view> encoding) {
  require_utf8(encoding);
  return text;
}

string_view convert_from(Bytea bytes, As<TypeId::Name, string_view> encoding) {
  require_utf8(encoding);
  check_utf8(bytes);
  return {bytes.data(), bytes.size()};
}

// What follows the backslash of \XXXX, \uXXXX, \+XXXXXX or \UXXXXXXXX.
char32_t take_code(string_view& text) {
  const size_t digits = ascii::take(text, '+') ? 6 : ascii::take(text, 'U') ? 8 : (ascii::take(text, 'u'), 4);
  uint32_t code = 0;
  if (text.size() < digits ||
      std::from_chars(text.data(), text.data() + digits, code, 16).ptr != text.data() + digits) {
    throw SqlError(SqlState::SyntaxError, "invalid Unicode escape");
  }
  if (code == 0 || code > utf8::max_code_point)
    throw SqlError(SqlState::InvalidParameterValue, "invalid Unicode code point: {:04X}", code);
  text.remove_prefix(digits);
  return code;
}

std::string resolve_escapes(string_view text) {
  std::string result;
  while (true) {
    result += ascii::take_while(text, [](char c) { return c != '\\'; });
    if (!ascii::take(text, '\\')) return result;
    char32_t code = ascii::take(text, '\\') ? '\\' : take_code(text);
    if (utf8::is_surrogate(code)) code = utf8::join_surrogates(code, ascii::take(text, '\\') ? take_code(text) : 0);
    if (code == 0) throw SqlError(SqlState::SyntaxError, "invalid Unicode surrogate pair");
    utf8::append(code, result);
  }
}

std::string normalize(string_view text, string_view form) {
  const std::string name = ascii::uppered(form);
  if (name != "NFC" && name != "NFD" && name != "NFKC" && name != "NFKD")
    throw SqlError(SqlState::InvalidParameterValue, "invalid normalization form: {}", form);
  const int options = UTF8PROC_STABLE | (name.back() == 'C' ? UTF8PROC_COMPOSE : UTF8PROC_DECOMPOSE) |
                      (name[2] == 'K' ? UTF8PROC_COMPAT : 0);
  utf8proc_uint8_t* bytes = nullptr;
  const ptrdiff_t size = utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &bytes,
                                      static_cast<utf8proc_option_t>(options));
  const std::unique_ptr<void, void (*)(void*)> owner(bytes, free);
  if (size < 0) throw std::bad_alloc();
  return {bytes, bytes + size};
}

bool is_normalized(string_view text, string_view form) { return normalize(text, form) == text; }

}  // namespace

void add_encoding_functions(Registry& registry) {
  registry.add<encode>("encode");
  registry.add<decode>("decode");
  registry.add<md5>("md5").overload({TypeId::Text});
  registry.add<sha224>("sha224");
  registry.add<sha256>("sha256");
  registry.add<sha384>("sha384");
  registry.add<sha512>("sha512");
  for (const auto& [name, type] : {std::pair{"int2send", TypeId::Int2},
                                   {"int4send", TypeId::Int4},
                                   {"int8send", TypeId::Int8},
                                   {"float4send", TypeId::Float4},
                                   {"float8send", TypeId::Float8},
                                   {"textsend", TypeId::Text},
                                   {"uuid_send", TypeId::Uuid}}) {
    registry.add<binary_form>(name).taking({type});
  }
  registry.add<convert_to>("convert_to");
  registry.add<convert_from>("convert_from");
  registry.add<resolve_escapes>("unistr");
  registry.add<normalize>("normalize").defaults({"NFC"});
  registry.add<is_normalized>("is_normalized").defaults({"NFC"});
}

}  // namespace firn::sql
