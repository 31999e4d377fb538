// A domain exists only while binding: a value gets its checks where it is coerced to the domain, and runs as its base
// type from then on.
#pragma once

#include "sql/binder/state.hpp"

namespace firn::sql::binding {

// Checks a value of type.without_domain() and gives it `type`.
ExprPtr enforce_domain(State& state, ExprPtr value, Type type);
// For a value that was read from text or bytes: checks the fields of its composites that have domains.
ExprPtr enforce_field_domains(State& state, ExprPtr value);
// The text of the default that a column of this type has unless it has its own. Empty if there is none.
std::string_view domain_default(const State& state, Type type);

}  // namespace firn::sql::binding
