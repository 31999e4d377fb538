// The one place where the bytes of a text file become UTF-8. A byte-order mark decides the encoding and is dropped;
// without one, the declared encoding does. Bytes that are taken as UTF-8 pass unchecked, so that the caller can say
// where a bad one is.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "server/encoding/transcoder.hpp"

namespace firn::server {

class FileDecoder {
 public:
  // Null stands for UTF-8.
  explicit FileDecoder(const engine::Encoding* declared) : encoding_(declared) {}

  // The pieces may be cut anywhere. Both append to `out`, and throw 22021 at a character that cannot be converted.
  void decode(std::string_view piece, std::string& out);
  void finish(std::string& out);

 private:
  void choose_encoding();
  void decode_held(std::string& out);

  const engine::Encoding* encoding_;
  bool chosen_ = false;
  std::optional<Transcoder> transcoder_;
  std::string held_;  // What may be the start of a mark or of a character.
};

}  // namespace firn::server
