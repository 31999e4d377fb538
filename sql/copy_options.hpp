#pragma once

#include <optional>
#include <string>
#include <vector>

namespace firn::sql {

// The options of COPY, checked against each other and with the format's defaults filled in.
struct CopyOptions {
  enum class Format : uint8_t { Text, Csv, Binary };

  Format format = Format::Text;
  char delimiter = '\t';
  char quote = '"';
  char escape = '"';
  std::string null = "\\N";
  uint32_t header_lines = 0;
  bool header_match = false;
  std::string encoding;             // Empty for the client's.
  std::optional<std::string> file;  // On the server; nothing for STDIN and STDOUT.
  // One for each copied column.
  std::vector<bool> force_quote;
  std::vector<bool> force_not_null;
  std::vector<bool> force_null;
};

}  // namespace firn::sql
