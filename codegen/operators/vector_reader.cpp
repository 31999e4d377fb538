#include "codegen/operators/vector_reader.hpp"

#include "storage/scan/table_scan.hpp"

namespace firn::codegen {

VectorReader::VectorReader(Builder& b, Word vectors, size_t index, Type type, bool nullable)
    : type_(type),
      nullable_(nullable),
      values_(b.load(vectors, index * sizeof(storage::Vector) + offsetof(storage::Vector, values))),
      nulls_(nullable ? b.load(vectors, index * sizeof(storage::Vector) + offsetof(storage::Vector, nulls)) : 0) {}

SqlValue VectorReader::at(Builder& b, Word row) const {
  const Physical physical = physical_of(type_);
  const uint32_t width = width_bytes(physical);
  const Word address = values_ + row * width;
  const Word is_null = nullable_ ? b.load(nulls_ + row, 0, 1) : 0;
  if (physical == Physical::Float32) return {type_, b.load_float32(address), 0, is_null};
  if (width == sizeof(Datum)) return {type_, b.load(address), b.load(address, offsetof(Datum, high)), is_null};
  const Word word = b.load(address, 0, width);
  return SqlValue::of_type(type_, word, word, is_null);
}

}  // namespace firn::codegen
