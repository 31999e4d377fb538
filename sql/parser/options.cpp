#include "sql/parser/options.hpp"

#include <algorithm>
#include <charconv>

namespace firn::sql {

int32_t connection_limit_of(const Option& option) {
  const int64_t limit = option.integer();
  if (limit >= -1 && limit <= INT32_MAX) return static_cast<int32_t>(limit);
  throw SqlError(SqlState::InvalidParameterValue, "invalid connection limit: {}", limit);
}

std::string to_lower(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string Option::text() const {
  if (!value) throw SqlError(SqlState::SyntaxError, "{} requires a parameter", name).at(offset);
  if (const auto number = integer_of(value)) return std::to_string(*number);
  if (FIRN_NODE_IS(value, FLOAT)) return value->float_->fval;
  if (FIRN_NODE_IS(value, BOOLEAN)) return value->boolean->boolval ? "true" : "false";
  // The grammar takes a bare word for the name of a type.
  if (FIRN_NODE_IS(value, TYPE_NAME)) return std::string(names_of(FIRN_NODES(*value->type_name, names)).back());
  return std::string(string_of(value));
}

bool Option::boolean() const {
  if (!value) return true;
  const std::string word = to_lower(text());
  if (word == "true" || word == "on" || word == "1") return true;
  if (word == "false" || word == "off" || word == "0") return false;
  throw SqlError(SqlState::SyntaxError, "{} requires a Boolean value", name).at(offset);
}

int64_t Option::integer() const {
  const std::string digits = text();
  int64_t number = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (error == std::errc::result_out_of_range) {
    throw SqlError(SqlState::NumericValueOutOfRange, "value \"{}\" is out of range for type bigint", digits);
  }
  if (error != std::errc() || end != digits.data() + digits.size()) {
    throw SqlError(SqlState::SyntaxError, "{} requires an integer value", name).at(offset);
  }
  return number;
}

SqlError Option::unrecognized() const {
  return SqlError(SqlState::SyntaxError, "option \"{}\" is not recognized", name).at(offset);
}

std::vector<Option> options_of(Nodes list) {
  std::vector<Option> options;
  for (const Node* node : list) {
    const PgQuery__DefElem& element = *node->def_elem;
    options.push_back({element.defname, is_absent(element.arg) ? nullptr : element.arg, element.location});
  }
  return options;
}

std::vector<Option> distinct_options_of(Nodes list) {
  std::vector<Option> options = options_of(list);
  for (auto option = options.begin(); option != options.end(); ++option) {
    if (std::ranges::find(options.begin(), option, option->name, &Option::name) != option) {
      throw SqlError(SqlState::SyntaxError, "conflicting or redundant options").at(option->offset);
    }
  }
  return options;
}

}  // namespace firn::sql
