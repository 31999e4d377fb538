#include "common/types/json/json_text.hpp"

namespace firn::json {

JsonText JsonText::checked(std::string_view text) {
  Scanner scanner(text);
  scanner.skip_value();
  scanner.expect_end();
  return JsonText(text);
}

std::string JsonText::unquoted() const {
  Scanner scanner(text_);
  return scanner.peek() == Kind::String ? scanner.read_string() : std::string(scanner.skip_value());
}

std::vector<JsonText> JsonText::elements() const {
  std::vector<JsonText> elements;
  Scanner scanner(text_);
  scanner.read_array([&] { elements.emplace_back(scanner.skip_value()); });
  return elements;
}

std::vector<std::pair<std::string, JsonText>> JsonText::members() const {
  std::vector<std::pair<std::string, JsonText>> members;
  Scanner scanner(text_);
  scanner.read_object(
      [&](std::string_view key) { members.emplace_back(Scanner(key).read_string(), scanner.skip_value()); });
  return members;
}

std::optional<JsonText> JsonText::find(std::string_view key) const {
  std::optional<JsonText> found;
  for (const auto& [name, value] : members()) {
    if (name == key) found = value;
  }
  return found;
}

}  // namespace firn::json
