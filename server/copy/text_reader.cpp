#include "server/copy/text_reader.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "engine/settings/value_syntax.hpp"
#include "server/copy/copy_format.hpp"

namespace firn::server {
namespace {

bool is_set(const std::vector<bool>& flags, size_t column) { return column < flags.size() && flags[column]; }

void explain(SqlError& error, std::string context, std::string hint) {
  error.diagnostic().context = std::move(context);
  if (!hint.empty()) error.diagnostic().hint = std::move(hint);
}

}  // namespace

TextReader::TextReader(const CopyTarget& target, const engine::SettingValues& settings)
    : target_(target),
      settings_(settings),
      decoder_(encoding_of(target.options, settings)),
      splitter_(target.options),
      header_lines_left_(std::max<uint32_t>(target.options.header_lines, target.options.header_match ? 1 : 0)) {}

void TextReader::feed(std::string_view piece, RowBuffer& rows) {
  if (saw_end_marker_) return;
  decode([&] { decoder_.decode(piece, text_); });
  // Splitting a long row again only when its text has doubled keeps the work linear.
  if (text_.size() < 2 * unfinished_bytes_ && std::ssize(text_) <= settings_.max_message_bytes) return;
  read_lines(false, rows);
  unfinished_bytes_ = text_.size();
  if (std::ssize(text_) <= settings_.max_message_bytes) return;
  SqlError error(SqlState::ProgramLimitExceeded, "row is longer than {} bytes", settings_.max_message_bytes);
  explain(error, target_.line_context(line_), "Look for a quote that is never closed, or raise firn.max_message_size.");
  throw SqlError(std::move(error));
}

void TextReader::finish(RowBuffer& rows, std::vector<Diagnostic>& notices) {
  if (!saw_end_marker_) decode([&] { decoder_.finish(text_); });
  read_lines(true, rows);
  add_notices(notices);
}

void TextReader::add_notices(std::vector<Diagnostic>& notices) const {
  const auto add = [&](std::string message, std::string hint) {
    notices.push_back({Severity::Notice, SqlState::SuccessfulCompletion, std::move(message), "", std::move(hint)});
  };
  if (const auto [count, first] = empty_lines_; count > 0) {
    add(fmt::format("skipped {} empty line{}, starting at line {}", count, count == 1 ? "" : "s", first), "");
  }
  if (const auto [count, first] = all_null_rows_; count > 0) {
    add(fmt::format("loaded {} row{} of nothing but NULLs, starting at line {}", count, count == 1 ? "" : "s", first),
        "A spreadsheet saves an empty row as a line of delimiters.");
  }
  if (header_like_line_ > 0) {
    add(fmt::format("line {} holds the names of the columns, and was loaded as a row", header_like_line_),
        hint_for_header(header_like_line_));
  }
  if (std::string hint = hint_for_column_order(target_, header_); !hint.empty()) {
    add("the columns were loaded by position, not by the header's names", std::move(hint));
  }
}

template <class Decode>
void TextReader::decode(Decode decode_more) {
  try {
    decode_more();
  } catch (SqlError& error) {
    const auto lines = std::max(std::ranges::count(text_, '\n'), std::ranges::count(text_, '\r'));
    explain(error, target_.line_context(line_ + lines),
            "Name the file's real encoding with the option ENCODING. psql's \\copy damages UTF-16: save such a file as "
            "UTF-8, or load it with COPY from a path on the server.");
    throw;
  }
}

void TextReader::read_lines(bool is_all_input, RowBuffer& rows) {
  size_t start = 0;
  try {
    while (start < text_.size() && !saw_end_marker_) {
      const size_t size = splitter_.split(text_, start, is_all_input);
      if (size == 0) break;
      read_line(rows);
      start += size;
      line_ += 1 + splitter_.inner_lines();
    }
  } catch (SqlError& error) {
    if (error.diagnostic().context.empty()) error.diagnostic().context = target_.line_context(line_);
    throw;
  }
  text_.erase(0, saw_end_marker_ ? text_.size() : start);
}

void TextReader::read_line(RowBuffer& rows) {
  const std::string_view line = splitter_.line();
  const size_t column_count = target_.columns.size();
  check_encoding();
  if (line == end_marker) {
    saw_end_marker_ = true;
  } else if (header_lines_left_ > 0) {
    if (--header_lines_left_ == 0) read_header();
  } else if (splitter_.fields().size() == column_count || (column_count == 0 && line.empty())) {
    if (rows_read_ == 0 && line_names_columns()) header_like_line_ = line_;
    read_row(rows.append_uninitialized(), rows.arena());
    ++rows_read_;
    if (column_count > 1 && line.size() < column_count && target_.options.null.empty()) all_null_rows_.add(line_);
  } else if (target_.options.format == sql::CopyOptions::Format::Csv && engine::trim_spaces(line).empty()) {
    empty_lines_.add(line_);
  } else {
    fail_field_count();
  }
}

void TextReader::check_encoding() {
  try {
    check_utf8(splitter_.line());
  } catch (SqlError& error) {
    const auto fields = splitter_.fields();
    size_t column = 0;
    try {
      for (; column < fields.size(); ++column) check_utf8(fields[column].raw);
    } catch (const SqlError&) {
      explain(error, column < target_.columns.size() ? target_.column_context(line_, column) : "",
              hint_for_encoding(bad_line()));
    }
    throw;
  }
}

void TextReader::read_header() {
  for (const LineSplitter::Field& field : splitter_.fields()) header_.emplace_back(splitter_.value_of(field));
  if (target_.options.header_match) match_header();
}

void TextReader::match_header() {
  if (header_.size() != target_.columns.size()) {
    SqlError error(SqlState::BadCopyFileFormat, "wrong number of fields in header line: got {}, expected {}",
                   header_.size(), target_.columns.size());
    explain(error, target_.line_context(line_, splitter_.line()), hint_for_separator(bad_line()));
    throw SqlError(std::move(error));
  }
  for (size_t i = 0; i < header_.size(); ++i) {
    const std::string_view name = header_[i];
    if (name == target_.columns[i].name) continue;
    SqlError error(SqlState::BadCopyFileFormat,
                   R"(column name mismatch in header line field {}: got "{}", expected "{}")", i + 1, name,
                   target_.columns[i].name);
    explain(error, target_.line_context(line_, splitter_.line()),
            "List the columns in the file's order after the table's name, or use HEADER without MATCH.");
    throw SqlError(std::move(error));
  }
}

bool TextReader::line_names_columns() {
  const auto names = [&](const LineSplitter::Field& field, const sql::OutputColumn& column) {
    return engine::lower_case(engine::trim_spaces(splitter_.value_of(field))) == engine::lower_case(column.name);
  };
  return target_.columns.size() > 1 && std::ranges::equal(splitter_.fields(), target_.columns, names);
}

void TextReader::read_row(Value* row, Arena& arena) {
  const auto fields = splitter_.fields();
  const bool has_escapes = target_.options.format != sql::CopyOptions::Format::Csv;
  for (size_t i = 0; i < target_.columns.size(); ++i) {
    if (is_null(i, fields[i])) {
      row[i] = Value::null();
      continue;
    }
    const Type type = target_.columns[i].type;
    const std::string_view text = splitter_.value_of(fields[i]);
    try {
      if (has_escapes && !fields[i].is_plain) check_utf8(text);  // An escape can stand for any byte.
      const Datum datum = parse_text(type.id, text, settings_.format, arena);
      row[i] = {type.has_modifier() ? fit_modifier(type, datum, false, arena) : datum};
    } catch (SqlError& error) {
      explain(error, target_.column_context(line_, i, text),
              header_like_line_ == line_ ? hint_for_header(line_) : hint_for_value(bad_line(), i, text));
      throw;
    }
  }
}

inline bool TextReader::is_null(size_t column, const LineSplitter::Field& field) {
  const sql::CopyOptions& options = target_.options;
  if (field.raw == options.null) return !is_set(options.force_not_null, column);
  return !field.is_plain && is_set(options.force_null, column) && splitter_.value_of(field) == options.null;
}

void TextReader::fail_field_count() {
  const size_t count = splitter_.fields().size();
  SqlError error =
      count < target_.columns.size()
          ? SqlError(SqlState::BadCopyFileFormat, "missing data for column \"{}\"", target_.columns[count].name)
          : SqlError(SqlState::BadCopyFileFormat, "extra data after last expected column");
  explain(error, target_.line_context(line_, splitter_.line()), hint_for_field_count(bad_line()));
  throw std::move(error).detail("Expected {} fields, found {}.", target_.columns.size(), count);
}

BadLine TextReader::bad_line() const {
  return {target_, settings_.format, line_, splitter_.line(), splitter_.fields(), rows_read_ == 0, header_};
}

}  // namespace firn::server
