// Rows that the layer above has ready for a FunctionScan of CachedRows. Unlike other lists they are read in parallel.
#pragma once

#include <vector>

#include "codegen/runtime/rows.hpp"

namespace firn::codegen {

// Any number of threads may read it. The bytes of its values last until the run ends.
class RowSource {
 public:
  virtual uint32_t morsel_count() const = 0;
  // Appends the morsel's rows, one after the other. A row has at least one value.
  virtual void read(uint32_t morsel, std::vector<Value>& out) const = 0;

 protected:
  ~RowSource() = default;
};

struct CachedRowsSite : Site {
  uint32_t source = 0;  // In Host::cached_rows.
  uint32_t width = 0;
};

namespace runtime {

uint32_t cached_morsel_count(Frame& frame, SiteId site);
const RowList* cached_morsel(Frame& frame, SiteId site, uint32_t morsel);

}  // namespace runtime
}  // namespace firn::codegen
