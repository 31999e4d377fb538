// Rewrites PostgreSQL's regular expressions in the syntax that RE2 and PCRE share.
#pragma once

#include "sql/functions/patterns/regex.hpp"

namespace firn::sql {

struct TranslatedRegex {
  std::string pattern;
  MatchLength length;
  bool has_lazy_quantifier;
  bool needs_backtracking;
};

// Throws 2201B for some mistakes, and leaves the others to the matcher.
TranslatedRegex translate_regex(std::string_view pattern, RegexFlags flags);
SqlError invalid_regex(std::string_view reason);

}  // namespace firn::sql
