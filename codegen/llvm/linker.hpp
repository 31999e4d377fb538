// A Linker places ELF objects one after the other in a region of memory. Generated code calls the server by absolute
// address and has no variables, so an object only refers to its own constants and jump tables. Failures throw, and use
// up none of the region.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "codegen/backend/native_code.hpp"

namespace firn::codegen {

class Linker {
 public:
  // The code has to run at the address where it is written.
  explicit Linker(std::span<char> region) : free_(region) {}

  // Returns the named functions as an array in the region.
  const NativeFunction* link(std::string_view object, std::span<const std::string> names);

 private:
  std::span<char> free_;
};

}  // namespace firn::codegen
