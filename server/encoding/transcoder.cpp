#include "server/encoding/transcoder.hpp"

#include <algorithm>
#include <bit>
#include <cerrno>

#include <iconv.h>

#include "common/error.hpp"

namespace firn::server {

Transcoder::Transcoder(const engine::Encoding& encoding, Direction direction)
    : encoding_(encoding),
      direction_(direction),
      handle_(direction == Direction::ToUtf8 ? ::iconv_open("UTF-8", encoding.iconv_name)
                                             : ::iconv_open(encoding.iconv_name, "UTF-8")) {
  if (reinterpret_cast<intptr_t>(handle_) == -1) throw not_supported(fmt::format("encoding {}", encoding.name));
}

Transcoder::~Transcoder() { ::iconv_close(handle_); }

void Transcoder::convert(std::string_view text, std::string& out) {
  if (const size_t unfinished = convert_piece(text, out)) fail(text.substr(text.size() - unfinished));
}

size_t Transcoder::convert_piece(std::string_view text, std::string& out) {
  constexpr size_t max_character_bytes = 4;
  const size_t start = out.size();
  out.resize(start + (text.size() + 1) * max_character_bytes);
  char* from = const_cast<char*>(text.data());
  char* to = out.data() + start;
  size_t unread = text.size();
  size_t room = out.size() - start;
  const bool invalid = ::iconv(handle_, &from, &unread, &to, &room) == SIZE_MAX && errno != EINVAL;
  // Some code pages hold a letter back in case an accent follows.
  ::iconv(handle_, nullptr, nullptr, &to, &room);
  out.resize(out.size() - room);
  if (invalid) fail({from, unread});
  return unread;
}

void Transcoder::convert_tail(std::string& buffer, size_t start) {
  const std::string tail = buffer.substr(start);
  buffer.resize(start);
  convert(tail, buffer);
}

void Transcoder::fail(std::string_view rest) const {
  const auto first = static_cast<uint8_t>(rest.front());
  if (direction_ == Direction::ToUtf8) {
    throw SqlError(SqlState::CharacterNotInRepertoire, "invalid byte sequence for encoding \"{}\": 0x{:02x}",
                   encoding_.name, first);
  }
  std::string bytes;
  for (char c : rest.substr(0, std::max(std::countl_one(first), 1))) {
    bytes += fmt::format(" 0x{:02x}", static_cast<uint8_t>(c));
  }
  throw SqlError(SqlState::UntranslatableCharacter,
                 "character with byte sequence{} in encoding \"UTF8\" has no equivalent in encoding \"{}\"", bytes,
                 encoding_.name);
}

}  // namespace firn::server
