// A RowBuffer is a list of rows that owns their bytes: a query's result, a batch of COPY, a sample of a table.
#pragma once

#include <span>
#include <vector>

#include "common/bytes.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn {

class RowBuffer {
 public:
  RowBuffer() = default;
  explicit RowBuffer(std::span<const Type> types, Arena::Source source = Arena::Source::Heap) : arena_(source) {
    reset(types);
  }

  // Empties the buffer and keeps some of its memory.
  void reset(std::span<const Type> types);
  void clear();
  // Copies the row and the bytes that it refers to.
  void append(const Value* row);
  // Adds a row for the caller to fill. Its bytes have to live in arena().
  Value* append_uninitialized();
  // Moves all rows of `other`, which has the same types, to the end.
  void splice(RowBuffer& other);

  size_t size() const { return rows_.size(); }
  bool empty() const { return rows_.empty(); }
  const Value* operator[](size_t index) const { return rows_[index]; }
  std::span<const Value* const> rows() const { return rows_; }
  std::span<const Type> types() const { return types_; }
  Arena& arena() { return arena_; }

  // For handing rows to another of firn's processes; not a stored format.
  void write(ByteWriter& out) const;
  void read(ByteReader& in);

 private:
  std::vector<Type> types_;
  std::vector<uint32_t> varlen_columns_;
  std::vector<const Value*> rows_;
  Arena arena_;
};

}  // namespace firn
