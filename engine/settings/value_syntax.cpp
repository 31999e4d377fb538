#include "engine/settings/value_syntax.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>

#include "common/overloaded.hpp"

namespace firn::engine {
namespace {

using setting::Unit;

struct Suffix {
  std::string_view name;
  double factor;
};

// Largest first, which is the order in which SHOW tries them.
constexpr Suffix time_suffixes[] = {{"d", 86'400'000}, {"h", 3'600'000}, {"min", 60'000},
                                    {"s", 1000},       {"ms", 1},        {"us", 0.001}};
constexpr Suffix size_suffixes[] = {{"TB", 0x1p40}, {"GB", 0x1p30}, {"MB", 0x1p20}, {"kB", 0x1p10}, {"B", 1}};

std::span<const Suffix> suffixes_of(Unit unit) {
  if (unit == Unit::None) return {};
  if (unit <= Unit::Seconds) return time_suffixes;
  return size_suffixes;
}

// In milliseconds or bytes.
int64_t size_of(Unit unit) {
  constexpr int64_t sizes[] = {1, 1, 1000, 1, 1 << 10, 8 << 10, 1 << 20};
  return sizes[static_cast<size_t>(unit)];
}

template <class Items, class Name>
std::string join(const Items& items, Name name) {
  std::string joined;
  for (const auto& item : items) joined.append(joined.empty() ? "" : ", ").append(std::invoke(name, item));
  return joined;
}

// Returns the number that `text` starts with, and what follows it.
std::pair<double, std::string_view> split_number(std::string_view name, std::string_view text) {
  std::string_view rest = trim_spaces(text);
  if (rest.starts_with('+')) rest.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), number);
  if (error != std::errc() || !std::isfinite(number)) throw invalid_value(name, text);
  return {number, trim_spaces(rest.substr(end - rest.data()))};
}

std::string store_integer(std::string_view name, std::string_view text, const setting::Integer& kind,
                          SettingValues& values) {
  const int64_t amount = parse_integer(name, text, kind) * size_of(kind.unit);
  if (kind.field != nullptr) values.*kind.field = amount;
  for (const Suffix& suffix : suffixes_of(kind.unit)) {
    const auto factor = static_cast<int64_t>(suffix.factor);
    if (amount > 0 && amount % factor == 0) return fmt::format("{}{}", amount / factor, suffix.name);
  }
  return std::to_string(amount / size_of(kind.unit));
}

std::string check_real(std::string_view name, std::string_view text, const setting::Real& kind) {
  const auto [number, rest] = split_number(name, text);
  if (!rest.empty() || number < kind.min) throw invalid_value(name, text);
  return fmt::format("{:g}", number);
}

std::string store_boolean(std::string_view name, std::string_view text, const setting::Boolean& kind,
                          SettingValues& values) {
  const std::optional<bool> value = parse_boolean(text);
  if (!value) throw SqlError(SqlState::InvalidParameterValue, "parameter \"{}\" requires a Boolean value", name);
  if (kind.field != nullptr) values.*kind.field = *value;
  return *value ? "on" : "off";
}

// "on" and "off" may be spelled like any boolean.
bool spells(std::string_view text, std::string_view option) {
  if (option == "on" || option == "off") return parse_boolean(text) == (option == "on");
  return lower_case(text) == lower_case(option);
}

std::string store_choice(std::string_view name, std::string_view text, const setting::Choice& kind,
                         SettingValues& values) {
  const auto found = std::ranges::find_if(kind.options, [&](std::string_view option) { return spells(text, option); });
  if (found == kind.options.end()) {
    throw invalid_value(name, text).hint("Choose one of: {}.", join(kind.options, std::identity{}));
  }
  if (kind.store != nullptr) kind.store(values, found - kind.options.begin());
  return std::string(*found);
}

// Removes an item in double quotes from the front of `rest`. Nothing if the quote is never closed.
std::optional<std::string> take_quoted(std::string_view& rest) {
  std::string item;
  while (true) {
    const size_t close = rest.find('"', 1);
    if (close == std::string_view::npos) return std::nullopt;
    item += rest.substr(1, close - 1);
    rest.remove_prefix(close + 1);
    if (!rest.starts_with('"')) return item;
    item += '"';
  }
}

}  // namespace

std::string store_setting(const SettingDefinition& definition, std::string_view text, SettingValues& values) {
  const std::string_view name = definition.name;
  return std::visit(
      Overloaded{[&](const setting::Boolean& kind) { return store_boolean(name, text, kind, values); },
                 [&](const setting::Integer& kind) { return store_integer(name, text, kind, values); },
                 [&](const setting::Real& kind) { return check_real(name, text, kind); },
                 [&](const setting::Choice& kind) { return store_choice(name, text, kind, values); },
                 [&](const setting::String& kind) { return kind.store ? kind.store(values, text) : std::string(text); },
                 [&](const setting::Constant&) {
                   if (!spells(text, definition.default_value))
                     throw not_supported(fmt::format("{} = '{}'", name, text));
                   return std::string(definition.default_value);
                 }},
      definition.kind);
}

int64_t parse_integer(std::string_view name, std::string_view text, const setting::Integer& kind) {
  auto [number, rest] = split_number(name, text);
  if (!rest.empty()) {
    const auto suffixes = suffixes_of(kind.unit);
    const auto found = std::ranges::find_if(suffixes, [&](const Suffix& suffix) { return spells(rest, suffix.name); });
    if (suffixes.empty()) throw invalid_value(name, text);
    if (found == suffixes.end()) {
      throw invalid_value(name, text).hint("The units of this setting are {}.", join(suffixes, &Suffix::name));
    }
    number = number * found->factor / static_cast<double>(size_of(kind.unit));
  }
  number = std::nearbyint(number);
  if (number < static_cast<double>(kind.min) || number > static_cast<double>(kind.max)) {
    throw SqlError(SqlState::InvalidParameterValue, "{} is outside the valid range for parameter \"{}\" ({} .. {})",
                   text, name, kind.min, kind.max);
  }
  return static_cast<int64_t>(number);
}

std::optional<bool> parse_boolean(std::string_view text) {
  const std::string word = lower_case(text);
  const auto abbreviates = [&](std::string_view whole) { return !word.empty() && whole.starts_with(word); };
  if (word == "on" || word == "1" || abbreviates("true") || abbreviates("yes")) return true;
  if (word == "off" || word == "of" || word == "0" || abbreviates("false") || abbreviates("no")) return false;
  return std::nullopt;
}

std::vector<std::string> parse_list(std::string_view name, std::string_view text, ListCase letter_case) {
  std::vector<std::string> items;
  std::string_view rest = trim_spaces(text);
  for (bool more = !rest.empty(); more;) {
    std::optional<std::string> item;
    if (rest.starts_with('"')) {
      item = take_quoted(rest);
    } else if (const std::string_view word = trim_spaces(rest.substr(0, rest.find(','))); !word.empty()) {
      item = letter_case == ListCase::Keep ? std::string(word) : lower_case(word);
      rest.remove_prefix(word.size());
    }
    rest = trim_spaces(rest);
    more = rest.starts_with(',');
    if (!item || (!more && !rest.empty())) throw invalid_value(name, text).detail("The list is malformed.");
    items.push_back(std::move(*item));
    if (more) rest = trim_spaces(rest.substr(1));
  }
  return items;
}

SqlError invalid_value(std::string_view name, std::string_view text) {
  return {SqlState::InvalidParameterValue, "invalid value for parameter \"{}\": \"{}\"", name, text};
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string_view trim_spaces(std::string_view text) {
  constexpr std::string_view spaces = " \t\r\n\f\v";
  text.remove_prefix(std::min(text.find_first_not_of(spaces), text.size()));
  return text.substr(0, text.find_last_not_of(spaces) + 1);
}

}  // namespace firn::engine
