// The encodings that clients and their files may use. Inside firn all text is UTF-8.
#pragma once

#include <string_view>

namespace firn::engine {

struct Encoding {
  std::string_view name;      // PostgreSQL's.
  const char* iconv_name;     // Null if its bytes are taken as UTF-8.
  bool extends_ascii = true;  // Else only files may use it.

  bool needs_conversion() const { return iconv_name != nullptr; }
};

// By PostgreSQL's name or iconv's, ignoring case and punctuation. Null if there is none.
const Encoding* find_encoding(std::string_view name);

}  // namespace firn::engine
