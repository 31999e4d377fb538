// The register VM runs IR as it is, so that a statement starts without waiting for a compiler.
#pragma once

#include <cstdint>

#include "codegen/ir/ir.hpp"

namespace firn::codegen {

// Adds the number of branches that it ran to `branches`, as a measure of the work that machine code would shorten.
int64_t interpret(const ir::Function& function, int64_t first, int64_t second, uint64_t& branches);

}  // namespace firn::codegen
