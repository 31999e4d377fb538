// The accumulator of an aggregate that generated code leaves to its C++ body.
#pragma once

#include "codegen/operators/accumulator.hpp"

namespace firn::codegen {

// It keeps a running state if the function has one and the order of the rows is free, and else all of the rows.
std::unique_ptr<Accumulator> make_body_accumulator(Emitter& e, const sql::AggregateTerm& term, TupleLayout& layout);

}  // namespace firn::codegen
