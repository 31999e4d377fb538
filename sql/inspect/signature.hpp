// The parameters and result of a routine or built-in function, in the terms of pg_proc.
#pragma once

#include <string>
#include <vector>

#include "sql/catalog/catalog.hpp"

namespace firn::sql {

struct Signature {
  struct Parameter {
    std::string name;
    TypeId type;
    char mode = 'i';  // In, out, both, variadic, or a column of the returned table.
    std::string default_sql;

    bool is_input() const { return mode != 'o' && mode != 't'; }
  };

  char kind = 'f';  // Function, procedure, aggregate or window function.
  std::vector<Parameter> parameters;
  TypeId result = TypeId::Void;
  bool returns_set = false;
  // Hints to PostgreSQL's planner.
  double cost = 1;
  double rows = 1000;
  char parallel = 'u';  // Unsafe, restricted or safe.
  bool leakproof = false;
};

Signature signature_of(const RoutineDef& routine);
// Null stands for a function that only has a name.
Signature signature_of(const Function* function);

}  // namespace firn::sql
