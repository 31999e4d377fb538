// The arithmetic of substring() and overlay(), which is the same for characters and for bytes.
#pragma once

#include <algorithm>
#include <optional>

#include "common/error.hpp"

namespace firn::sql {

struct Slice {
  // From the position `start`, counted from 1. Positions before the first use up some of `length`.
  Slice(int64_t start, std::optional<int64_t> length) : skipped(std::max<int64_t>(start - 1, 0)) {
    if (!length) return;
    if (*length < 0) throw SqlError(SqlState::SubstringError, "negative substring length not allowed");
    kept = std::max<int64_t>(start + *length - std::max<int64_t>(start, 1), 0);
  }

  size_t skipped;
  size_t kept = std::string_view::npos;
};

// `cut` applies a Slice to a string.
inline std::string overlay_with(std::string_view (*cut)(std::string_view, Slice), std::string_view text,
                                std::string_view replacement, int64_t start, int64_t length) {
  if (start + length > INT32_MAX) throw SqlError(SqlState::NumericValueOutOfRange, "integer out of range");
  return std::string(cut(text, {1, start - 1})).append(replacement).append(cut(text, {start + length, {}}));
}

}  // namespace firn::sql
