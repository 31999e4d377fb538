// The built-in functions with oids, as pg_proc and regproc show them. The oids may change between releases.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "common/ids.hpp"
#include "sql/functions/function.hpp"

namespace firn::sql {

struct BuiltIn {
  ObjectId id;
  std::string name;
  // Null for the name of a type's input or output, such as array_in. Clients tell kinds of types apart by those.
  const Function* function;
};

// Operators are not among the built-ins, since they have no name.
bool is_operator(const Function& function);

// In the order of their oids.
std::span<const BuiltIn> built_ins();
// Null if there is none.
const BuiltIn* find_built_in(ObjectId id);
// None if there is none.
ObjectId built_in_id(std::string_view name);
ObjectId built_in_id(const Function* function);

// What the names of a built-in type's input and output start with: "int4" for int4in, "array_" for array_in.
std::string io_prefix(TypeId type);

}  // namespace firn::sql
