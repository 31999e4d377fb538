// Converts text between UTF-8 and one other encoding, with the C library's iconv.
#pragma once

#include <string>
#include <string_view>

#include "engine/settings/encodings.hpp"

namespace firn::server {

class Transcoder {
 public:
  enum class Direction : uint8_t { ToUtf8, FromUtf8 };

  // `encoding` has to need conversion.
  Transcoder(const engine::Encoding& encoding, Direction direction);
  Transcoder(const Transcoder&) = delete;
  Transcoder& operator=(const Transcoder&) = delete;
  ~Transcoder();

  // Appends to `out`. A character that is invalid (22021) or has no equivalent (22P05) throws, after everything before
  // it has been appended.
  void convert(std::string_view text, std::string& out);
  // The same for a piece of a stream. Returns the size of the unfinished character at its end, which is left alone.
  size_t convert_piece(std::string_view text, std::string& out);
  // Converts `buffer` from `start` on, in place.
  void convert_tail(std::string& buffer, size_t start);

 private:
  [[noreturn]] void fail(std::string_view rest) const;

  const engine::Encoding& encoding_;
  Direction direction_;
  void* handle_;
};

}  // namespace firn::server
