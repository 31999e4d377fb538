#include "storage/block/stored_value.hpp"

#include <xxhash.h>

namespace firn::storage {

uint64_t hash_long_text(const Datum& datum) {
  const std::string_view bytes = Text::view_of(datum);
  return XXH3_64bits(bytes.data(), bytes.size());
}

}  // namespace firn::storage
