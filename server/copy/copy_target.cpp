#include "server/copy/copy_target.hpp"

namespace firn::server {
namespace {

std::string quote_excerpt(std::string_view text) {
  size_t size = 100;
  if (text.size() <= size) return fmt::format(": \"{}\"", text);
  while (size > 0 && (text[size] & 0xC0) == 0x80) --size;
  return fmt::format(": \"{}...\"", text.substr(0, size));
}

}  // namespace

std::string CopyTarget::line_context(uint64_t line) const { return fmt::format("COPY {}, line {}", table, line); }

std::string CopyTarget::line_context(uint64_t line, std::string_view text) const {
  return line_context(line) + quote_excerpt(text);
}

std::string CopyTarget::column_context(uint64_t line, size_t column) const {
  return fmt::format("{}, column {}", line_context(line), columns[column].name);
}

std::string CopyTarget::column_context(uint64_t line, size_t column, std::string_view text) const {
  return column_context(line, column) + quote_excerpt(text);
}

}  // namespace firn::server
