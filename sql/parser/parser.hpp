// Parses SQL with PostgreSQL's own grammar (libpg_query). Only sql/ looks inside the tree.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct PgQuery__Node;  // NOLINT(bugprone-reserved-identifier): libpg_query's name

namespace firn::sql {

// One statement. It is immutable, and copies share the text and the tree.
struct ParsedStatement {
  std::shared_ptr<const void> owner;
  const PgQuery__Node* node = nullptr;
  std::string_view source;  // All that was parsed; the offsets in the tree and in errors refer to it.
  std::string_view text;    // This statement's part of it.
};

// Throws 42601 with a position, or 54001 for nesting that would overflow a stack of 8 MB here or in a later stage.
std::vector<ParsedStatement> parse(std::string_view text);

}  // namespace firn::sql
