#include "sql/catalog/column_groups.hpp"

#include <algorithm>
#include <map>

#include "common/error.hpp"
#include "sql/catalog/catalog.hpp"
#include "sql/catalog/identifier.hpp"

namespace firn::sql {
namespace {

class LayoutParser {
 public:
  LayoutParser(const TableDef& table, std::string_view text) : table_(table), text_(text), rest_(text) {}

  // Group 0 is left to the hidden columns.
  std::vector<uint16_t> parse() {
    std::vector<uint16_t> groups(table_.columns.size());
    uint16_t number = 0;
    do {
      if (!take('(')) fail();
      ++number;
      do {
        const std::string name = take_name();
        if (std::exchange(groups[column_position(table_, name)], number) != 0)
          throw SqlError(SqlState::InvalidParameterValue, "column \"{}\" appears twice in the layout", name);
      } while (take(','));
      if (!take(')')) fail();
    } while (take(','));
    if (!rest_.empty()) fail();
    for (uint16_t& group : groups) group = group != 0 ? group : ++number;
    return groups;
  }

 private:
  void skip_spaces() { rest_.remove_prefix(std::min(rest_.size(), rest_.find_first_not_of(" \t\r\n"))); }

  bool take(char symbol) {
    skip_spaces();
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(1);
    skip_spaces();
    return true;
  }

  std::string take_name() {
    size_t size = 0;
    bool in_quotes = false;
    for (; size < rest_.size() &&
           (in_quotes || std::string_view(" \t\r\n,()").find(rest_[size]) == std::string_view::npos);
         ++size) {
      in_quotes ^= rest_[size] == '"';
    }
    if (size == 0 || in_quotes) fail();
    return fold_identifier(std::exchange(rest_, rest_.substr(size)).substr(0, size));
  }

  [[noreturn]] void fail() const {
    throw SqlError(SqlState::InvalidParameterValue, "invalid layout \"{}\"", text_)
        .hint("Choose row, column, or a list of groups such as (a, b), (c, d).");
  }

  const TableDef& table_;
  std::string_view text_;
  std::string_view rest_;
};

bool is_row_store(const std::vector<uint16_t>& groups) {
  return !groups.empty() && std::ranges::count(groups, groups.front()) == std::ssize(groups);
}

}  // namespace

std::vector<uint16_t> parse_layout(const TableDef& table, std::string_view text) {
  const std::string word = text.starts_with('"') ? "" : fold_identifier(text);
  if (word == "column" || word == "row") return std::vector<uint16_t>(word == "row" ? table.columns.size() : 0);
  return LayoutParser(table, text).parse();
}

std::string layout_text(const TableDef& table, const std::vector<uint16_t>& column_groups) {
  if (is_row_store(column_groups)) return "row";
  std::map<uint16_t, std::string> members;
  for (size_t column = 0; column < column_groups.size(); ++column) {
    if (std::ranges::count(column_groups, column_groups[column]) == 1) continue;
    std::string& names = members[column_groups[column]];
    names += (names.empty() ? "" : ", ") + quoted_name(table.columns[column].name);
  }
  std::string text;
  for (const auto& [group, names] : members) text += (text.empty() ? "(" : ", (") + names + ")";
  return text.empty() ? "column" : text;
}

void extend_layout(TableDef& table) {
  std::vector<uint16_t>& groups = table.column_groups;
  if (!groups.empty()) groups.push_back(is_row_store(groups) ? groups.front() : std::ranges::max(groups) + 1);
}

}  // namespace firn::sql
