// What statements have in common if they differ only in their constants, comments, spacing and the case of their words.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace firn::sql {

struct StatementTemplate {
  std::string text;  // With $n in place of constants. It holds no string and no comment, and so no password.
  uint64_t hash;
};

enum class Numbers : uint8_t { Keep, Replace };

// `text` is one statement that parses. A position in ORDER BY or GROUP BY is always kept.
StatementTemplate template_of(std::string_view text, Numbers numbers);

}  // namespace firn::sql
