// Splits SQL text into PostgreSQL's tokens.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "sql/parser/nodes.hpp"

namespace firn::sql {

struct Token {
  PgQuery__Token kind;  // A single character is its own code.
  PgQuery__KeywordKind keyword;
  int32_t start;  // Byte offsets.
  int32_t end;
};

// Leaves out comments. Throws 42601 with a position.
std::vector<Token> scan_tokens(std::string_view text);

}  // namespace firn::sql
