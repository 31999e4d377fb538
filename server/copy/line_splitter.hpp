// Finds the end of a row and its fields in one pass over COPY's text or CSV format, without copying. Lines end in LF or
// CRLF, or else all in CR: the first one decides, so that a stray CR in a value is an error and not a silent new row.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sql/copy_options.hpp"

namespace firn::server {

class LineSplitter {
 public:
  struct Field {
    std::string_view raw;
    bool is_plain;  // It has no quotes (CSV) or backslashes (text).
  };

  explicit LineSplitter(const sql::CopyOptions& options);

  // Splits the row that starts at `start` of `text`. Returns the bytes that it takes up with its line end, or 0 if it
  // may go on in input that is still to come. Throws 22P04.
  size_t split(const std::string& text, size_t start, bool is_all_input);

  // These describe the last row, and refer to the text.
  std::string_view line() const { return line_; }
  std::span<const Field> fields() const { return fields_; }
  // Line ends inside its values.
  size_t inner_lines() const { return inner_lines_; }
  // Without quotes and escapes. Lasts until the next call.
  std::string_view value_of(const Field& field) { return field.is_plain ? field.raw : decode(field.raw); }

 private:
  enum class LineEnd : uint8_t { Unknown, Newline, CarriageReturn };

  const char* find_special(const char* at, const char* end) const;
  const char* skip_quoted(const char* at, const char* end, bool is_all_input);
  const char* skip_escape(const char* at, const char* end);
  const char* skip_line_end(const char* at, const char* end, bool is_all_input);
  std::string_view decode(std::string_view raw);
  void unquote(std::string_view raw);
  void unescape(std::string_view raw);

  bool is_csv_;
  char delimiter_;
  char quote_;
  char escape_;
  std::array<bool, 256> is_special_{};
  LineEnd line_end_ = LineEnd::Unknown;
  std::string_view line_;
  std::vector<Field> fields_;
  size_t inner_lines_ = 0;
  std::string decoded_;
};

}  // namespace firn::server
