// The value of synchronous_standby_names: `[FIRST | ANY] count (name, ...)`, or just the names for `FIRST 1`.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace firn::engine {

struct StandbyNames {
  // Throws 22023.
  static StandbyNames parse(std::string_view text);

  // From 1, by its place in the list; zero if it is not there. Case does not matter, and * stands for any name.
  size_t priority_of(std::string_view application_name) const;

  size_t count = 0;  // How many have to confirm a commit.
  bool is_quorum = false;
  std::vector<std::string> names;
};

}  // namespace firn::engine
