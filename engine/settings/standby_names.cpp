#include "engine/settings/standby_names.hpp"

#include <charconv>

#include "engine/settings/value_syntax.hpp"

namespace firn::engine {

StandbyNames StandbyNames::parse(std::string_view text) {
  constexpr std::string_view setting = "synchronous_standby_names";
  const std::string folded = lower_case(trim_spaces(text));
  std::string_view list = folded;
  StandbyNames parsed{.count = list.empty() ? 0U : 1U};
  if (const size_t open = list.find_first_of("(\""); open != std::string_view::npos && list[open] == '(') {
    std::string_view head = list.substr(0, open);
    parsed.is_quorum = head.starts_with("any ");
    if (parsed.is_quorum || head.starts_with("first ")) head.remove_prefix(head.find(' '));
    head = trim_spaces(head);
    const auto [end, error] = std::from_chars(head.begin(), head.end(), parsed.count);
    if (error != std::errc() || end != head.end() || parsed.count == 0 || !list.ends_with(')')) {
      throw invalid_value(setting, text).hint("Write a list of names, FIRST n (names) or ANY n (names).");
    }
    list = list.substr(open + 1, list.size() - open - 2);
  }
  parsed.names = parse_list(setting, list, ListCase::FoldUnquoted);
  if (parsed.count > 0 && parsed.names.empty()) throw invalid_value(setting, text).detail("It names no standby.");
  return parsed;
}

size_t StandbyNames::priority_of(std::string_view application_name) const {
  const std::string name = lower_case(application_name);
  for (size_t i = 0; i < names.size(); ++i) {
    if (names[i] == "*" || names[i] == name) return is_quorum ? 1 : i + 1;
  }
  return 0;
}

}  // namespace firn::engine
