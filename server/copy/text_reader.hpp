// Reads COPY's text and CSV formats. It accepts without being told what a file marks about itself (a byte-order mark,
// its line ends) and what cannot be data (an empty line in a CSV of several columns). It never guesses at anything
// else: it fails, with a hint from copy_hints.hpp.
#pragma once

#include "engine/settings/setting_values.hpp"
#include "server/copy/copy_hints.hpp"
#include "server/copy/copy_target.hpp"
#include "server/copy/line_splitter.hpp"
#include "server/encoding/file_decoder.hpp"

namespace firn::server {

class TextReader final : public RowReader {
 public:
  TextReader(const CopyTarget& target, const engine::SettingValues& settings);

  void feed(std::string_view piece, RowBuffer& rows) override;
  void finish(RowBuffer& rows, std::vector<Diagnostic>& notices) override;
  uint64_t line() const override { return line_; }

 private:
  struct Tally {
    uint64_t count = 0;
    uint64_t first_line = 0;

    void add(uint64_t line) {
      if (count++ == 0) first_line = line;
    }
  };

  template <class Decode>
  void decode(Decode decode_more);
  void read_lines(bool is_all_input, RowBuffer& rows);
  void read_line(RowBuffer& rows);
  void check_encoding();
  void read_header();
  void match_header();
  bool line_names_columns();
  void read_row(Value* row, Arena& arena);
  bool is_null(size_t column, const LineSplitter::Field& field);
  [[noreturn]] void fail_field_count();
  BadLine bad_line() const;
  void add_notices(std::vector<Diagnostic>& notices) const;

  CopyTarget target_;
  const engine::SettingValues& settings_;
  FileDecoder decoder_;
  LineSplitter splitter_;
  std::string text_;             // Decoded, and not yet read.
  size_t unfinished_bytes_ = 0;  // Of the row that was incomplete at the last attempt.
  uint64_t line_ = 1;
  uint32_t header_lines_left_;
  uint64_t rows_read_ = 0;
  std::vector<std::string> header_;
  // Lines that load, or are skipped, but deserve a notice.
  Tally empty_lines_;
  Tally all_null_rows_;
  uint64_t header_like_line_ = 0;
  bool saw_end_marker_ = false;
};

}  // namespace firn::server
