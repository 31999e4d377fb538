// Lays the arguments of a call over a routine's parameters: named, default, VARIADIC and polymorphic ones.
#pragma once

#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/overloads.hpp"

namespace firn::sql::binding {

// Adds the routines that could take the call. Built-in functions have to be in `candidates` already.
void add_routines(const State& state, const CallSite& site, std::vector<Candidate>& candidates);
// A polymorphic routine is replaced by its instance for the types of the arguments.
Callee prepare_routine(State& state, const Candidate& candidate, const CallSite& site);

}  // namespace firn::sql::binding
