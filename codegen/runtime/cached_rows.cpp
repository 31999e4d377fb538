#include "codegen/runtime/cached_rows.hpp"

#include <array>

#include "codegen/host.hpp"

namespace firn::codegen {

void SourceVectors::lend(size_t index, const char* cells, const uint8_t* nulls) {
  static constexpr std::array<uint8_t, storage::vector_rows> no_nulls{};
  vectors_[index] = {cells, nulls != nullptr ? nulls : no_nulls.data()};
}

namespace runtime {

uint32_t cached_morsel_count(Frame& frame, SiteId site) {
  return frame.host->cached_rows[frame.site<CachedRowsSite>(site).source]->morsel_count();
}

const storage::Vector* cached_vectors(Frame& frame, SiteId site) { return frame.state<SourceVectors>(site).vectors(); }

size_t cached_morsel(Frame& frame, SiteId site, uint32_t morsel) {
  const RowSource& source = *frame.host->cached_rows[frame.site<CachedRowsSite>(site).source];
  return source.read(morsel, frame.state<SourceVectors>(site));
}

}  // namespace runtime
}  // namespace firn::codegen
