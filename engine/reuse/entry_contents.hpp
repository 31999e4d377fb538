// What the bytes of an entry say. It refers to those that it was decoded from.
#pragma once

#include "engine/reuse/plans/candidates.hpp"

namespace firn::engine::reuse {

struct EntryContents {
  static EntryContents decode(std::string_view bytes);
  std::string encode() const;

  // For firn_cache.
  Candidate::Kind kind{};
  StorageId database{};
  ObjectId role{};
  std::string_view tables;
  uint64_t rows = 0;

  // Of a partial aggregate.
  std::string_view context;
  std::string_view signature;
  uint64_t most_changes = UINT64_MAX;  // Working in more has proved slower than computing it afresh.

  Handle bulk{};
  std::string_view overlay;
  std::vector<std::string_view> marks;  // A TableMark for each input.
};

}  // namespace firn::engine::reuse
