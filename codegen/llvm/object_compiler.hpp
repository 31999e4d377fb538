// An ObjectCompiler optimises a module and turns it into an ELF object for this host. Only the compiler process makes
// one. Failures throw.
#pragma once

#include <string>

#include <llvm-c/TargetMachine.h>

#include "codegen/ir/ir.hpp"

namespace firn::codegen {

class ObjectCompiler {
 public:
  ObjectCompiler();
  ObjectCompiler(const ObjectCompiler&) = delete;
  ObjectCompiler& operator=(const ObjectCompiler&) = delete;
  ~ObjectCompiler();

  static std::string symbol_name(size_t function_index) { return "f" + std::to_string(function_index); }
  std::string compile(const ir::Module& module) const;

 private:
  LLVMTargetMachineRef thorough_ = nullptr;
  LLVMTargetMachineRef quick_ = nullptr;
};

}  // namespace firn::codegen
