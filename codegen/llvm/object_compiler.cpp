#include "codegen/llvm/object_compiler.hpp"

#include <algorithm>
#include <memory>
#include <stdexcept>

#include <llvm-c/Analysis.h>
#include <llvm-c/Core.h>
#include <llvm-c/Transforms/PassBuilder.h>

#include "codegen/llvm/lowering.hpp"

namespace firn::codegen {
namespace {

// Generated code has nothing to inline, and its loops branch too much to vectorise, so most of -O2 would only take
// time.
constexpr const char* thorough_passes =
    "function(mem2reg,early-cse,simplifycfg,instcombine<no-verify-fixpoint>,jump-threading,"
    "loop-mssa(loop-rotate,licm),early-cse<memssa>,instcombine<no-verify-fixpoint>,adce,simplifycfg)";
constexpr const char* quick_passes = "function(mem2reg)";
// The time for optimising and allocating registers grows faster than a function does.
constexpr size_t most_thorough_instructions = 30'000;

#ifdef NDEBUG
constexpr bool verify_modules = false;
#else
constexpr bool verify_modules = true;
#endif

template <class T>
std::unique_ptr<T, void (*)(T*)> own(T* object, void (*dispose)(T*)) {
  return {object, dispose};
}

[[noreturn]] void fail(char* message, void (*dispose)(char*) = LLVMDisposeMessage) {
  throw std::runtime_error(own(message, dispose).get());
}

LLVMTargetMachineRef make_host_machine(LLVMCodeGenOptLevel level) {
  const auto triple = own(LLVMGetDefaultTargetTriple(), LLVMDisposeMessage);
  const auto processor = own(LLVMGetHostCPUName(), LLVMDisposeMessage);
  const auto features = own(LLVMGetHostCPUFeatures(), LLVMDisposeMessage);
  LLVMTargetRef target = nullptr;
  char* message = nullptr;
  if (LLVMGetTargetFromTriple(triple.get(), &target, &message) != 0) fail(message);
  return LLVMCreateTargetMachine(target, triple.get(), processor.get(), features.get(), level, LLVMRelocPIC,
                                 LLVMCodeModelSmall);
}

void describe_target(LLVMModuleRef module, LLVMTargetMachineRef machine) {
  LLVMSetTarget(module, own(LLVMGetTargetMachineTriple(machine), LLVMDisposeMessage).get());
  LLVMSetModuleDataLayout(module, own(LLVMCreateTargetDataLayout(machine), LLVMDisposeTargetData).get());
}

}  // namespace

ObjectCompiler::ObjectCompiler() {
  // The parser is for the empty inline assembly that lowering emits.
  if (LLVMInitializeNativeTarget() != 0 || LLVMInitializeNativeAsmPrinter() != 0 ||
      LLVMInitializeNativeAsmParser() != 0) {
    throw std::runtime_error("LLVM does not support this processor");
  }
  thorough_ = make_host_machine(LLVMCodeGenLevelDefault);
  quick_ = make_host_machine(LLVMCodeGenLevelNone);
}

ObjectCompiler::~ObjectCompiler() {
  LLVMDisposeTargetMachine(thorough_);
  LLVMDisposeTargetMachine(quick_);
}

std::string ObjectCompiler::compile(const ir::Module& module) const {
  const bool thorough = std::ranges::all_of(module.functions, [](const ir::Function& function) {
    return function.code.size() <= most_thorough_instructions;
  });
  LLVMTargetMachineRef machine = thorough ? thorough_ : quick_;

  // A context never forgets a constant or a type, so each module gets its own.
  const auto context = own(LLVMContextCreate(), LLVMContextDispose);
  LLVMContextSetDiscardValueNames(context.get(), 1);
  const auto lowered = own(LLVMModuleCreateWithNameInContext("firn", context.get()), LLVMDisposeModule);
  describe_target(lowered.get(), machine);
  for (size_t i = 0; i < module.functions.size(); ++i)
    lower_function(module.functions[i], symbol_name(i), lowered.get());
  if (verify_modules && LLVMVerifyModule(lowered.get(), LLVMPrintMessageAction, nullptr) != 0) {
    throw std::runtime_error("the module is malformed");
  }

  const auto options = own(LLVMCreatePassBuilderOptions(), LLVMDisposePassBuilderOptions);
  if (auto* error = LLVMRunPasses(lowered.get(), thorough ? thorough_passes : quick_passes, machine, options.get())) {
    fail(LLVMGetErrorMessage(error), LLVMDisposeErrorMessage);
  }

  char* message = nullptr;
  LLVMMemoryBufferRef buffer = nullptr;
  if (LLVMTargetMachineEmitToMemoryBuffer(machine, lowered.get(), LLVMObjectFile, &message, &buffer) != 0)
    fail(message);
  const auto object = own(buffer, LLVMDisposeMemoryBuffer);
  return {LLVMGetBufferStart(object.get()), LLVMGetBufferSize(object.get())};
}

}  // namespace firn::codegen
