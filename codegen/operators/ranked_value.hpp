// The accumulator of sql::ranked_value().
#pragma once

#include "codegen/operators/accumulator.hpp"

namespace firn::codegen {

// Null if the term is of another function.
std::unique_ptr<Accumulator> make_ranked_value(Emitter& e, const sql::AggregateTerm& term, TupleLayout& layout);

}  // namespace firn::codegen
