// The `name value` options that many statements take, as in COPY (FORMAT csv) or WITH (fillfactor = 90).
#pragma once

#include <string>
#include <vector>

#include "common/error.hpp"
#include "sql/parser/nodes.hpp"

namespace firn::sql {

struct Option {
  std::string_view name;
  const Node* value;  // Null if only the name was written.
  int32_t offset;

  // Each throws 42601 if the value is missing or of another kind. A missing boolean is true.
  std::string text() const;
  bool boolean() const;
  int64_t integer() const;

  // 42601, for the caller to throw.
  SqlError unrecognized() const;
};

std::vector<Option> options_of(Nodes list);
// The same, but a name that is given twice is error 42601.
std::vector<Option> distinct_options_of(Nodes list);

// Of a role or a database; -1 is none.
int32_t connection_limit_of(const Option& option);

std::string to_lower(std::string_view text);

}  // namespace firn::sql
