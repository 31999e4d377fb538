#include "codegen/runtime/owned_bytes.hpp"

#include <algorithm>

#include "common/types/array.hpp"
#include "sql/functions/signature.hpp"

namespace firn::codegen::runtime {
namespace {

struct OwnedBytes final : SiteState {
  using Description = Site;
  explicit OwnedBytes(const Site&) {}
  void release() override { room = {}; }

  bool holds(const sql::Argument& value) const {
    return !value.is_null && !room.empty() && Text::view_of(value.datum).data() == room.data();
  }

  // Returns where the value's bytes are now. Only one that is changed twice in a row gets room to spare.
  char* reserve(Arena& arena, const sql::Argument& value, size_t size_bytes) {
    const bool is_owned = holds(value);
    if (is_owned && size_bytes <= room.size()) return room.data();
    const size_t capacity = is_owned ? 2 * size_bytes : size_bytes;
    room = {arena.allocate(capacity), capacity};
    std::ranges::copy(Text::view_of(value.datum), room.data());
    return room.data();
  }

  std::span<char> room;
};

// Where in a list of one dimension the element goes, if that is inside it or just behind it.
std::optional<uint32_t> index_to_put(const Array& array, const sql::Argument* subscript) {
  if (array.rank() != 1 || (subscript != nullptr && subscript->is_null)) return {};
  const int64_t index = subscript != nullptr ? subscript->datum.low - array.dimension(0).lower : array.size();
  return index >= 0 && index <= array.size() ? std::optional<uint32_t>(index) : std::nullopt;
}

}  // namespace

void disown_bytes(Frame& frame, SiteId site) { frame.state<OwnedBytes>(site).release(); }

void append_owned_text(Frame& frame, SiteId site, sql::Argument* arguments) {
  sql::Argument& text = arguments[0];
  text.is_null = text.is_null || arguments[1].is_null;
  if (text.is_null) return;
  const size_t old_size = Text::of(text.datum).size();
  const std::string_view piece = Text::view_of(arguments[1].datum);
  sql::check_text_size(old_size + piece.size());
  char* bytes = frame.state<OwnedBytes>(site).reserve(frame.arena, text, old_size + piece.size());
  text.datum = Text({bytes, std::ranges::copy(piece, bytes + old_size).out}).datum();
}

void put_owned_element(Frame& frame, SiteId site, const sql::Function* function, sql::Argument* arguments,
                       uint32_t count) {
  OwnedBytes& owned = frame.state<OwnedBytes>(site);
  sql::Argument& array = arguments[0];
  const auto index =
      owned.holds(array) ? index_to_put(Array(array.datum), count > 2 ? &arguments[2] : nullptr) : std::nullopt;
  const auto reserve = [&](size_t size_bytes) { return owned.reserve(frame.arena, array, size_bytes); };
  if (const std::optional<Array> changed =
          index ? Array(array.datum).put_in_place(*index, sql::value_of(arguments[1]), reserve) : std::nullopt) {
    array.datum = changed->datum();
    return;
  }
  // Both functions make a new array, which is never empty.
  array.datum = function->scalar({frame.arena, *frame.environment, {arguments, count}}).datum;
  array.is_null = false;
  const std::string_view bytes = Text::view_of(array.datum);
  owned.room = {const_cast<char*>(bytes.data()), bytes.size()};
}

}  // namespace firn::codegen::runtime
