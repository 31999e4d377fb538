// An Accumulator emits the code of one aggregate over its running value in a group's tuple.
#pragma once

#include <memory>

#include "codegen/emit/tuple_layout.hpp"

namespace firn::codegen {

class Accumulator {
 public:
  // Takes its space in the layout.
  static std::unique_ptr<Accumulator> make(Emitter& e, const sql::AggregateTerm& term, TupleLayout& layout);
  virtual ~Accumulator() = default;

  virtual void initialize(Word group) const = 0;
  // Adds the row whose columns are bound.
  virtual void update(Word group) const = 0;
  virtual void merge(Word group, Word other) const = 0;
  virtual SqlValue result(Word group) const = 0;
};

}  // namespace firn::codegen
