// Rows that the layer above has ready for a FunctionScan of CachedRows. Like a table, they are read in parallel and as
// vectors of the columns that are needed.
#pragma once

#include <vector>

#include "codegen/runtime/frame.hpp"
#include "storage/scan/table_scan.hpp"
#include "storage/table/layout.hpp"

namespace firn::codegen {

struct CachedRowsSite : Site {
  struct Column {
    uint32_t number;  // Among the source's.
    Type type;
  };

  uint32_t source = 0;  // In Host::cached_rows.
  std::vector<Column> columns;
};

// One worker's vectors. A source sets each of them in one of two ways.
class SourceVectors final : public SiteState {
 public:
  using Description = CachedRowsSite;
  explicit SourceVectors(const CachedRowsSite& site)
      : columns_(site.columns), vectors_(site.columns.size()), buffers_(site.columns.size()) {}

  std::span<const CachedRowsSite::Column> columns() const { return columns_; }
  const storage::Vector* vectors() const { return vectors_.data(); }

  // For at most storage::vector_rows cells that have a vector's form already. `nulls` may be null.
  void lend(size_t index, const char* cells, const uint8_t* nulls);
  template <class ValueAt>
  void fill(size_t index, size_t rows, ValueAt value_at) {
    const Physical physical = physical_of(columns_[index].type);
    const size_t width = width_bytes(physical);
    Buffer& buffer = buffers_[index];
    buffer.cells.resize(rows * width);
    buffer.nulls.resize(rows);
    for (size_t row = 0; row < rows; ++row) {
      const Value value = value_at(row);
      storage::store_cell(physical, &buffer.cells[row * width], value.is_null ? Datum{} : value.datum);
      buffer.nulls[row] = value.is_null ? 1 : 0;
    }
    vectors_[index] = {buffer.cells.data(), buffer.nulls.data()};
  }

  void release() override { buffers_ = std::vector<Buffer>(columns_.size()); }

 private:
  struct Buffer {
    std::vector<char> cells;
    std::vector<uint8_t> nulls;
  };

  std::span<const CachedRowsSite::Column> columns_;
  std::vector<storage::Vector> vectors_;
  std::vector<Buffer> buffers_;
};

// Any number of threads may read it. The bytes of its values last until the run ends.
class RowSource {
 public:
  virtual uint32_t morsel_count() const = 0;
  // Returns the number of rows.
  virtual size_t read(uint32_t morsel, SourceVectors& out) const = 0;

 protected:
  ~RowSource() = default;
};

namespace runtime {

uint32_t cached_morsel_count(Frame& frame, SiteId site);
const storage::Vector* cached_vectors(Frame& frame, SiteId site);
// Fills those vectors, and returns the number of rows.
size_t cached_morsel(Frame& frame, SiteId site, uint32_t morsel);

}  // namespace runtime
}  // namespace firn::codegen
