// A value of type json: valid JSON, kept exactly as it was written. Each access scans the text anew.
#pragma once

#include <optional>
#include <vector>

#include "common/types/json/scanner.hpp"

namespace firn::json {

class JsonText {
 public:
  explicit JsonText(std::string_view text) : text_(text) {}
  // Throws unless `text` is one JSON value.
  static JsonText checked(std::string_view text);

  std::string_view bytes() const { return text_; }
  Kind kind() const { return Scanner(text_).peek(); }
  // A string without its quotes and escapes, anything else as JSON.
  std::string unquoted() const;

  // Of an array.
  std::vector<JsonText> elements() const;
  size_t size() const { return elements().size(); }
  JsonText element(size_t index) const { return elements()[index]; }

  // Of an object. Keys may repeat, and find() takes the last.
  std::vector<std::pair<std::string, JsonText>> members() const;
  std::optional<JsonText> find(std::string_view key) const;

 private:
  std::string_view text_;
};

}  // namespace firn::json
