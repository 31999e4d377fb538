// The matcher for what RE2 cannot do: back references and look-around. It runs on PCRE2, whose time is not linear, so a
// match can be cancelled and gives up with 2201B after a bounded number of steps.
#pragma once

#include <memory>

#include "sql/functions/patterns/regex.hpp"

struct pcre2_real_code_8;

namespace firn::sql {

class BacktrackingRegex {
 public:
  // The pattern is in PCRE's syntax. Throws 2201B.
  explicit BacktrackingRegex(const std::string& pattern);

  // The leftmost match from the byte `start` on, and its groups. Empty if there is none.
  Strings match(Interrupts& interrupts, std::string_view text, size_t start, MatchLength length) const;

 private:
  std::unique_ptr<pcre2_real_code_8, void (*)(pcre2_real_code_8*)> program_;
};

}  // namespace firn::sql
