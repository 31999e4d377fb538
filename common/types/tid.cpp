#include "common/types/tid.hpp"

#include <charconv>

#include "common/error.hpp"
#include "common/types/ascii.hpp"

namespace firn {
namespace {

constexpr int tid_offset_bits = 16;
constexpr int tid_chunk_bits = 26;
constexpr int row_id_fragment_shift = 48;

// Consumes a number and the character that has to follow it.
template <class Number>
bool take_tid_part(std::string_view& text, Number& number, char follower) {
  while (!text.empty() && ascii::is_space(text.front())) text.remove_prefix(1);
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  text.remove_prefix(end - text.data());
  if (error != std::errc() || !text.starts_with(follower)) return false;
  text.remove_prefix(1);
  return true;
}

}  // namespace

// The last slot of a full chunk carries over, and so becomes offset 0 of the next block.
Tid Tid::of_row_id(int64_t row_id) {
  const auto next = static_cast<uint64_t>(row_id) + 1;
  const uint64_t fragment = (next >> row_id_fragment_shift) - 1;
  const auto chunk = static_cast<uint32_t>(next >> tid_offset_bits);
  if (chunk >> tid_chunk_bits != 0) {
    throw SqlError(SqlState::ProgramLimitExceeded, "chunk number {} is too large for a tid", chunk)
        .hint("Copy the rows into a new table, which numbers its chunks from zero.");
  }
  return {static_cast<uint32_t>(fragment << tid_chunk_bits | chunk), static_cast<uint16_t>(next)};
}

int64_t Tid::row_id() const {
  const int64_t fragment = block >> tid_chunk_bits;
  const int64_t chunk = block & ((1 << tid_chunk_bits) - 1);
  return ((fragment + 1) << row_id_fragment_shift | chunk << tid_offset_bits | offset) - 1;
}

Tid Tid::parse(std::string_view text) {
  Tid tid{};
  const size_t open = text.find('(');
  std::string_view rest = open == std::string_view::npos ? std::string_view() : text.substr(open + 1);
  if (take_tid_part(rest, tid.block, ',') && take_tid_part(rest, tid.offset, ')')) return tid;
  throw SqlError(SqlState::InvalidTextRepresentation, "invalid input syntax for type tid: \"{}\"", text);
}

void Tid::append_text(std::string& out) const { out += fmt::format("({},{})", block, offset); }

}  // namespace firn
