// Finds the built-in function, operator or routine that a call means, and prepares its arguments.
#pragma once

#include <optional>
#include <vector>

#include "sql/binder/state.hpp"

namespace firn::sql::binding {

struct CallSite {
  enum class Syntax : uint8_t { Function, Operator, Procedure };

  QualifiedName name;
  std::vector<ExprPtr> arguments;
  Names argument_names;  // Of the last arguments.
  Syntax syntax = Syntax::Function;
  bool passes_array = false;  // The last argument of a routine is marked VARIADIC.
};

struct Callee {
  // A scalar function's or a routine's call.
  ExprPtr call() const;

  const Function* function = nullptr;  // Either this or `routine` is set.
  RoutineRef routine;
  std::vector<ExprPtr> arguments;  // Coerced, in the order of the parameters, with defaults; none for OUT parameters.
  std::vector<Type> results;       // One for each result column.
  std::vector<size_t> slots;       // Of a routine: the parameter that each written argument is for.
};

// Nothing if no overload fits. Throws 42725 if several do.
std::optional<Callee> try_resolve_call(State& state, const CallSite& site);
// Throws 42883 too.
Callee resolve_call(State& state, const CallSite& site);
// The error for an operator that does not exist for these operands.
SqlError undefined_call(const CallSite& site);

// For the calls that the binder makes up itself.
Callee resolve_built_in(State& state, std::string_view name, std::vector<ExprPtr> arguments);
ExprPtr call_built_in(State& state, std::string_view name, std::vector<ExprPtr> arguments);
// A boolean whose evaluation raises the error.
ExprPtr make_failure(State& state, SqlState code, std::string_view message);

}  // namespace firn::sql::binding
