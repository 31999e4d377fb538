// Finds the literals in SQL text without parsing it, so that a statement that differs from an earlier one only in them
// can reuse its plan. A mistake here cannot change an answer: a literal is replaced only where the real parser saw one
// too.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/types/type_info.hpp"

namespace firn::engine {

struct Literal {
  uint32_t offset;
  uint32_t size;  // With the quotes of a string.
};

struct ScannedText {
  // The text with each literal replaced by a mark for its type and scale.
  std::string shape;
  std::vector<Literal> literals;
};

// Nothing unless the text is certainly exactly one statement, in which all quoting is of the plain kinds.
std::optional<ScannedText> scan_literals(std::string_view text);

// What the literal means as a value of the type; `negated` if a minus sign belongs to it.
Datum literal_value(std::string_view literal, bool negated, TypeId type, const FormatSettings& format, Arena& arena);

}  // namespace firn::engine
