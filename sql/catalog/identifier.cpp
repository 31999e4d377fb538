#include "sql/catalog/identifier.hpp"

#include <algorithm>
#include <vector>

#include "common/error.hpp"
#include "sql/catalog/catalog.hpp"

namespace firn::sql {

namespace {

constexpr std::string_view white_space = " \t\n\r\f";

std::string enclose(std::string_view text, char quote) {
  std::string out(1, quote);
  for (char c : text) out.append(c == quote ? 2 : 1, c);
  return out + quote;
}

void skip_white_space(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(white_space), text.size()));
}

// Zero if `text` starts with no identifier.
size_t identifier_size(std::string_view text) {
  if (!text.starts_with('"')) return std::min({text.find_first_of(white_space), text.find('.'), text.size()});
  size_t end = 0;
  while (end < text.size() && text[end] == '"') {
    const size_t closing = text.find('"', end + 1);
    if (closing == std::string_view::npos) return 0;
    end = closing + 1;
  }
  return end;
}

}  // namespace

std::string_view clip_name(std::string_view name, size_t max_bytes) {
  if (name.size() <= max_bytes) return name;
  while (max_bytes > 0 && (name[max_bytes] & 0xc0) == 0x80) --max_bytes;
  return name.substr(0, max_bytes);
}

std::string fold_identifier(std::string_view token) {
  std::string name;
  if (token.starts_with('"')) {
    for (size_t i = 1; i + 1 < token.size(); i += token[i] == '"' ? 2 : 1) name += token[i];
  } else {
    for (char c : token) name += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  name.resize(clip_name(name).size());
  return name;
}

std::string quoted_name(std::string_view name) { return enclose(name, '"'); }

std::string quoted_literal(std::string_view text) { return enclose(text, '\''); }

QualifiedName parse_qualified_name(std::string_view text) {
  std::vector<std::string> parts;
  for (std::string_view rest = text;; rest.remove_prefix(1)) {
    skip_white_space(rest);
    const size_t size = identifier_size(rest);
    parts.push_back(fold_identifier(rest.substr(0, size)));
    rest.remove_prefix(size);
    skip_white_space(rest);
    if (size == 0 || !(rest.empty() || rest.starts_with('.'))) {
      throw SqlError(SqlState::InvalidName, "invalid name syntax");
    }
    if (rest.empty()) break;
  }
  if (parts.size() > 3) throw SqlError(SqlState::SyntaxError, "too many dotted names in \"{}\"", text);
  if (parts.size() == 3) throw not_supported("a reference to another database");
  return {parts.size() == 2 ? parts.front() : "", parts.back()};
}

}  // namespace firn::sql
