// Reads one column of the vectors at hand, which are an array of storage::Vector.
#pragma once

#include "codegen/emit/sql_value.hpp"

namespace firn::codegen {

class VectorReader {
 public:
  VectorReader(Builder& b, Word vectors, size_t index, Type type, bool nullable);

  SqlValue at(Builder& b, Word row) const;

 private:
  Type type_;
  bool nullable_;
  Word values_;
  Word nulls_;
};

}  // namespace firn::codegen
