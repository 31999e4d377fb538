#include "server/config/config_file.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "common/types/type_info.hpp"
#include "engine/settings/value_syntax.hpp"
#include "server/encoding/file_decoder.hpp"

namespace firn::server {
namespace {

using engine::trim_spaces;

constexpr size_t max_file_bytes = 1 << 20;

SqlError mistake(std::string_view message) { return {SqlState::ConfigFileError, "{}", message}; }

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
}

// UTF-8 with plain line ends and spaces. Text that is pasted from a web page often has no-break spaces.
std::string normalize(std::string_view bytes) {
  std::string text;
  FileDecoder decoder(nullptr);
  decoder.decode(bytes, text);
  decoder.finish(text);
  replace_all(text, "\r\n", "\n");
  replace_all(text, "\r", "\n");
  replace_all(text, "\u00A0", " ");
  return text;
}

// `rest` starts with the opening quote. Inside, a quote is doubled or follows a backslash.
std::string read_quoted(std::string_view rest) {
  const char quote = rest.front();
  std::string value;
  for (size_t i = 1; i < rest.size(); ++i) {
    const bool escapes = i + 1 < rest.size() && (rest[i] == '\\' || (rest[i] == quote && rest[i + 1] == quote));
    if (escapes || rest[i] != quote) {
      value += rest[escapes ? ++i : i];
      continue;
    }
    const std::string_view after = trim_spaces(rest.substr(i + 1));
    if (after.empty() || after.starts_with('#')) return value;
    throw SqlError(SqlState::ConfigFileError, "unexpected \"{}\" after the value", after);
  }
  throw mistake("the quote is never closed");
}

std::string read_value(std::string_view name, std::string_view rest) {
  // In a list of schemas, double quotes belong to the names.
  const bool keeps_double_quotes = engine::lower_case(name) == "search_path";
  if (rest.starts_with('\'') || (rest.starts_with('"') && !keeps_double_quotes)) return read_quoted(rest);
  for (std::string_view curly : {"\u2018", "\u2019", "\u201C", "\u201D", "\u201E"}) {
    if (rest.starts_with(curly)) throw mistake("the value is in curly quotes").hint("Use straight quotes: '...'.");
  }
  const std::string_view value = trim_spaces(rest.substr(0, rest.find('#')));
  if (value.empty()) {
    throw SqlError(SqlState::ConfigFileError, "\"{}\" has no value", name).hint("Write an empty one as ''.");
  }
  return std::string(value);
}

// Comments are not checked: they may be in any code page.
void check_encoding(std::string_view text) {
  try {
    check_utf8(text);
  } catch (SqlError& error) {
    throw std::move(error).hint("Save the file as UTF-8.");
  }
}

void apply_line(std::string_view line, engine::Settings& settings) {
  if (line.find('\0') != std::string_view::npos)
    throw mistake("this is not plain text").hint("Save the file as UTF-8.");
  line = trim_spaces(line);
  if (line.empty() || line.starts_with('#')) return;
  const std::string_view name = line.substr(0, line.find_first_of(" \t=#"));
  if (name.empty()) throw mistake("expected name = value");
  std::string_view rest = trim_spaces(line.substr(name.size()));
  if (rest.starts_with('=')) rest = trim_spaces(rest.substr(1));
  const std::string value = read_value(name, rest);
  check_encoding(name);
  check_encoding(value);
  settings.configure(name, value);
}

std::string read_small_file(const std::string& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  std::string bytes(max_file_bytes + 1, '\0');
  if (file) bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
  if (!file || std::ferror(file.get()) != 0) {
    throw SqlError(SqlState::ConfigFileError, "cannot read {}: {}", path, std::generic_category().message(errno));
  }
  if (bytes.size() > max_file_bytes) {
    throw SqlError(SqlState::ConfigFileError, "{} is too large to be a configuration file", path);
  }
  return bytes;
}

}  // namespace

void load_config_file(const std::string& path, engine::Settings& settings) {
  apply_config(path, read_small_file(path), settings);
}

std::string read_password_file(const std::string& path) {
  std::string text = normalize(read_small_file(path));
  text.resize(std::min(text.find('\n'), text.size()));
  if (text.empty()) throw SqlError(SqlState::ConfigFileError, "the first line of {} holds no password", path);
  return text;
}

void apply_config(std::string_view file_name, std::string_view bytes, engine::Settings& settings) {
  size_t line_number = 1;
  try {
    const std::string text = normalize(bytes);
    for (size_t start = 0; start < text.size(); ++line_number) {
      const size_t end = std::min(text.find('\n', start), text.size());
      apply_line(std::string_view(text).substr(start, end - start), settings);
      start = end + 1;
    }
  } catch (SqlError& error) {
    error.diagnostic().message.insert(0, fmt::format("{}, line {}: ", file_name, line_number));
    throw;
  }
}

}  // namespace firn::server
