#include "server/copy/copy_hints.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "engine/settings/value_syntax.hpp"

namespace firn::server {
namespace {

using Format = sql::CopyOptions::Format;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool has_digit(std::string_view text) { return std::ranges::any_of(text, is_digit); }
bool is_csv(const BadLine& line) { return line.target.options.format == Format::Csv; }

bool parses(TypeId type, std::string_view text, const FormatSettings& format) {
  try {
    Arena arena;
    parse_text(type, text, format, arena);
    return true;
  } catch (const SqlError&) {
    return false;
  }
}

// Whether the line would have one field for each column if it were CSV with this delimiter.
bool fits_as_csv(const BadLine& line, char delimiter) {
  try {
    LineSplitter splitter({.format = Format::Csv, .delimiter = delimiter});
    const std::string text(line.text);
    splitter.split(text, 0, true);
    return splitter.fields().size() == line.target.columns.size();
  } catch (const SqlError&) {
    return false;
  }
}

std::string hint_for_null(const BadLine& line, size_t column, std::string_view value) {
  const std::string word = engine::lower_case(engine::trim_spaces(value));
  constexpr std::string_view markers[] = {"", "-", "?", "\\n", "na", "n/a", "#n/a", "nan", "nil", "none", "null"};
  if (std::ranges::find(markers, word) == std::end(markers)) return "";
  if (is_csv(line) && !line.fields[column].is_plain) {
    return fmt::format("If this quoted value means NULL, add the options NULL '{}' and FORCE_NULL ({}).", value,
                       line.target.columns[column].name);
  }
  return fmt::format("If this value means NULL, add the option NULL '{}'.", value);
}

std::string hint_for_number(TypeId type, std::string_view value, const FormatSettings& format) {
  std::string bare(value);
  std::erase_if(bare, [](char c) { return !is_digit(c) && c != ',' && c != '.'; });
  if (!has_digit(bare) || std::ranges::any_of(value, [](char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; })) {
    return "";
  }
  if (value.starts_with('(') || value.starts_with("\u2212") || value.ends_with('-')) {
    return "A negative number has to start with a plain minus sign, as in -3.25.";
  }
  const size_t mark = bare.find_last_of(",.");
  if (mark != std::string::npos && bare[mark] == ',') {
    return "Numbers need a decimal point, not a decimal comma, and no thousands separators. Save the file that way, or "
           "load the column as text and convert it with replace().";
  }
  if (parses(TypeId::Numeric, value, format)) {
    return type == TypeId::Numeric || mark == std::string::npos
               ? ""
               : "This column takes whole numbers. Load it as numeric, or save it without decimals.";
  }
  return "Numbers cannot hold thousands separators, currency signs or units. Save the column as plain numbers, or load "
         "it as text and convert it with replace().";
}

std::string hint_for_date(TypeId type, std::string_view value, FormatSettings format) {
  constexpr std::pair<DateOrder, std::string_view> orders[] = {
      {DateOrder::Dmy, "DMY"}, {DateOrder::Mdy, "MDY"}, {DateOrder::Ymd, "YMD"}};
  if (parses(type, value, format)) return "";
  for (const auto& [order, name] : orders) {
    format.date_order = order;
    if (parses(type, value, format)) {
      return fmt::format("The dates seem to be in another order. Run SET DateStyle = '{}' before COPY.", name);
    }
  }
  if (parses(TypeId::Numeric, value, format)) {
    return "This looks like a spreadsheet's day number or a Unix time. Save the column as dates, such as 2024-01-31.";
  }
  return "";
}

}  // namespace

std::string hint_for_encoding(const BadLine& line) {
  if (line.text.starts_with("PK\3\4") || line.text.starts_with("\xD0\xCF\x11\xE0")) {
    return "This is a workbook or an archive. Save the sheet as CSV.";
  }
  if (line.text.starts_with("\x1F\x8B")) return "This file is compressed. Unpack it first.";
  if (const size_t zero = line.text.find('\0'); zero != std::string_view::npos) {
    if (line.number > 1 || zero > 1) return "Text cannot hold a zero byte. Remove it from the file.";
    return fmt::format("If the file is in UTF-16, add the option ENCODING 'UTF16{}'.", zero == 0 ? "BE" : "LE");
  }
  return "The file is not in UTF-8. Name its code page, as in ENCODING 'WIN1252' for Windows in Western Europe and the "
         "Americas.";
}

std::string hint_for_separator(const BadLine& line) {
  for (char delimiter : {',', ';', '\t', '|'}) {
    if ((is_csv(line) && delimiter == line.target.options.delimiter) || !fits_as_csv(line, delimiter)) continue;
    const std::string literal = delimiter == '\t' ? "E'\\t'" : fmt::format("'{}'", delimiter);
    return fmt::format("The fields seem to be separated by {0}. Use the options FORMAT csv and DELIMITER {0}.",
                       literal);
  }
  return "";
}

std::string hint_for_field_count(const BadLine& line) {
  const size_t columns = line.target.columns.size();
  if (line.text.empty()) return "The line is empty. Remove it, or use FORMAT csv, which skips empty lines.";
  if (std::string hint = hint_for_separator(line); !hint.empty() && (line.is_first_row || columns > 2)) return hint;
  const bool has_like_header = line.header.size() == line.fields.size() && line.header.size() > 1;
  if (line.fields.size() < columns) {
    if (has_like_header) return "The file has fewer columns than the table. List its columns after the table's name.";
    if (line.is_first_row) return hint_for_header(line.number);
    return "If a value holds a line break, it needs quotes. A note or a total below the data has to be removed.";
  }
  if (std::ranges::all_of(line.fields.subspan(columns), [](const auto& field) { return field.raw.empty(); })) {
    return "The line ends in a delimiter. Remove it, or give the table a spare column for the empty field.";
  }
  if (has_like_header || (line.is_first_row && !has_digit(line.text))) {
    return "The file has more columns than are being loaded. Each needs a column in the table.";
  }
  return fmt::format("A value that holds the delimiter{} has to be {}.",
                     line.target.options.delimiter == ',' ? ", such as a number with a decimal comma," : "",
                     is_csv(line) ? "in quotes" : "escaped with a backslash");
}

std::string hint_for_value(const BadLine& line, size_t column, std::string_view value) {
  const sql::OutputColumn& target = line.target.columns[column];
  if (!is_csv(line) && value.size() >= 2 && value.starts_with('"') && value.ends_with('"')) {
    return "Quotes around values are understood only with FORMAT csv.";
  }
  if (line.is_first_row && !has_digit(line.text)) return hint_for_header(line.number);
  if (std::string hint = hint_for_null(line, column, value); !hint.empty()) return hint;
  if (std::string hint = hint_for_column_order(line.target, line.header); !hint.empty()) return hint;
  if (line.is_first_row && column == 0 && !has_digit(value)) return hint_for_header(line.number);
  if (engine::lower_case(value) == engine::lower_case(target.name)) {
    return fmt::format("This line is a header. If only a title is above it, HEADER {} skips both; else remove it.",
                       line.number);
  }
  if (value.starts_with('#')) return "This looks like an error in a spreadsheet's formula. Mend or empty the cell.";
  if (column == 0 && !has_digit(value)) return "If this line is a total or a note, remove it.";
  const char category = type_info(target.type.id).category;
  if (category == 'N') return hint_for_number(target.type.id, value, line.format);
  if (category == 'D') return hint_for_date(target.type.id, value, line.format);
  return "";
}

std::string hint_for_column_order(const CopyTarget& target, std::span<const std::string> header) {
  std::vector<std::string> wanted;
  std::vector<std::string> found;
  for (const sql::OutputColumn& column : target.columns) wanted.push_back(engine::lower_case(column.name));
  for (const std::string& name : header) found.push_back(engine::lower_case(engine::trim_spaces(name)));
  if (found == wanted || !std::ranges::is_permutation(found, wanted)) return "";
  std::string list;
  for (const std::string& name : found) list += (list.empty() ? "" : ", ") + name;
  return fmt::format("The header has the columns in another order. List them after the table's name: ({}).", list);
}

std::string hint_for_header(uint64_t line_number) {
  if (line_number == 1) {
    return "If this line is a header, add the option HEADER. If it is a title, HEADER n skips the first n lines.";
  }
  return fmt::format("If this line is a header or a title, HEADER {0} skips the first {0} lines.", line_number);
}

}  // namespace firn::server
