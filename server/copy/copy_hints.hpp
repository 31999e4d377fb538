// Works out why a line of a file did not load, and which option would cure it. This runs only after an error, so a
// wrong guess costs no more than a wrong hint. Each function returns a sentence, or nothing if it has no idea.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "common/types/format_settings.hpp"
#include "server/copy/copy_target.hpp"
#include "server/copy/line_splitter.hpp"

namespace firn::server {

struct BadLine {
  const CopyTarget& target;
  const FormatSettings& format;
  uint64_t number;
  std::string_view text;
  std::span<const LineSplitter::Field> fields;
  bool is_first_row;
  std::span<const std::string> header;  // The fields of the last header line that was skipped.
};

std::string hint_for_encoding(const BadLine& line);
std::string hint_for_separator(const BadLine& line);
std::string hint_for_field_count(const BadLine& line);
std::string hint_for_value(const BadLine& line, size_t column, std::string_view value);
std::string hint_for_column_order(const CopyTarget& target, std::span<const std::string> header);
std::string hint_for_header(uint64_t line_number);

}  // namespace firn::server
