#include "storage/block/column_data.hpp"

#include "storage/block/stored_value.hpp"

namespace firn::storage {
namespace {

template <class T>
void gather(const char* start, size_t stride_bytes, const Selection& selection, T* out) {
  if (selection.is_dense() && stride_bytes == sizeof(T)) {
    std::memcpy(out, start, selection.size() * sizeof(T));
    return;
  }
  for (uint16_t offset : selection.offsets()) *out++ = load_unaligned<T>(start + offset * stride_bytes);
}

}  // namespace

bool unpack(const ColumnData& column, const Selection& selection, void* values, uint8_t* nulls) {
  const size_t first = selection.first();
  const size_t count = selection.size();
  bool has_nulls = false;
  if (column.nulls != nullptr) {
    const auto* flags = reinterpret_cast<const char*>(column.nulls + first * column.null_stride_bytes);
    gather(flags, column.null_stride_bytes, selection, nulls);
    has_nulls = std::memchr(nulls, 1, count) != nullptr;
  }
  with_plain_type(width_bytes(physical_of(column.type)), [&]<class T>(T zero) {
    T* out = static_cast<T*>(values);
    gather(column.at(first), column.stride_bytes, selection, out);
    if (!has_nulls) return;
    for (size_t i = 0; i < count; ++i) out[i] = nulls[i] != 0 ? zero : out[i];
  });
  return column.nulls != nullptr;
}

}  // namespace firn::storage
