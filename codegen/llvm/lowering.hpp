// Turns firn's IR into LLVM's. Registers that live across blocks become stack slots, for mem2reg to put into SSA form.
#pragma once

#include <string>

#include <llvm-c/Types.h>

#include "codegen/ir/ir.hpp"

namespace firn::codegen {

// Adds `i64 name(i64, i64)` to the module.
void lower_function(const ir::Function& function, const std::string& name, LLVMModuleRef module);

}  // namespace firn::codegen
