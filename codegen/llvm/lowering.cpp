#include "codegen/llvm/lowering.hpp"

#include <array>
#include <set>
#include <span>
#include <string_view>
#include <tuple>

#include <llvm-c/Core.h>

#include "common/assert.hpp"

namespace firn::codegen {
namespace {

using ir::Instruction;
using ir::Opcode;

// How much likelier the usual side of BranchRarely is taken to be; what clang assumes for __builtin_expect.
constexpr uint64_t usual_branch_weight = 2000;

bool ends_block(Opcode opcode) {
  return opcode == Opcode::Jump || opcode == Opcode::Branch || opcode == Opcode::BranchRarely ||
         opcode == Opcode::Return;
}

class Lowering {
 public:
  Lowering(const ir::Function& source, const std::string& name, LLVMModuleRef module);
  Lowering(const Lowering&) = delete;
  Lowering& operator=(const Lowering&) = delete;
  ~Lowering() {
    LLVMDisposeBuilder(builder_);
    LLVMDisposeBuilder(entry_builder_);
  }

  void run();

 private:
  struct Register {
    LLVMValueRef value = nullptr;  // A constant's, or the latest in `block`.
    LLVMBasicBlockRef block = nullptr;
    LLVMValueRef slot = nullptr;
    bool is_constant = false;
  };
  struct Assignment {
    uint32_t index;
    LLVMValueRef value;
    LLVMBasicBlockRef block;
  };

  void begin_function();
  void store_assignments();
  LLVMValueRef read(uint32_t index);
  void write(uint32_t index, LLVMValueRef value);

  void lower(const Instruction& instruction);
  LLVMValueRef compute(const Instruction& instruction);
  LLVMValueRef binary(const Instruction& instruction);
  LLVMValueRef arithmetic(const Instruction& instruction, LLVMOpcode plain, Opcode check);
  LLVMValueRef checked(Opcode check, const Instruction& instruction, unsigned part);
  LLVMValueRef advance(LLVMValueRef pointer, uint32_t offset);
  LLVMValueRef address(const Instruction& instruction);
  LLVMValueRef load(const Instruction& instruction, LLVMTypeRef type);
  void store(const Instruction& instruction, unsigned bits);
  LLVMValueRef call(const ir::NativeCall& call);
  LLVMValueRef intrinsic(std::string_view name, LLVMTypeRef overload, std::span<LLVMValueRef> arguments);
  void branch(const Instruction& instruction);

  LLVMTypeRef integer(unsigned bits) const { return LLVMIntTypeInContext(context_, bits); }
  LLVMValueRef constant(uint64_t value, unsigned bits = 64) const { return LLVMConstInt(integer(bits), value, 0); }
  LLVMValueRef is_true(uint32_t index) { return LLVMBuildICmp(builder_, LLVMIntNE, read(index), constant(0), ""); }
  LLVMValueRef flag(LLVMValueRef condition) { return LLVMBuildZExt(builder_, condition, word_, ""); }
  LLVMValueRef real(LLVMValueRef word) { return LLVMBuildBitCast(builder_, word, double_, ""); }
  LLVMValueRef bits(LLVMValueRef real) { return LLVMBuildBitCast(builder_, real, word_, ""); }
  LLVMAttributeRef attribute(std::string_view name) const {
    return LLVMCreateEnumAttribute(context_, LLVMGetEnumAttributeKindForName(name.data(), name.size()), 0);
  }
  void annotate(LLVMValueRef instruction, std::string_view kind, std::span<LLVMMetadataRef> items) const;

  const ir::Function& source_;
  LLVMModuleRef module_;
  LLVMContextRef context_;
  LLVMBuilderRef builder_;
  LLVMBuilderRef entry_builder_;
  LLVMTypeRef word_;
  LLVMTypeRef double_;
  LLVMTypeRef pointer_;
  LLVMValueRef function_;
  LLVMValueRef stack_ = nullptr;
  std::vector<LLVMBasicBlockRef> blocks_;  // By the position at which they start.
  std::vector<Register> registers_;
  std::vector<Assignment> assignments_;
  std::set<std::tuple<Opcode, uint32_t, uint32_t>> overflow_checks_;
};

Lowering::Lowering(const ir::Function& source, const std::string& name, LLVMModuleRef module)
    : source_(source),
      module_(module),
      context_(LLVMGetModuleContext(module)),
      builder_(LLVMCreateBuilderInContext(context_)),
      entry_builder_(LLVMCreateBuilderInContext(context_)),
      word_(integer(64)),
      double_(LLVMDoubleTypeInContext(context_)),
      pointer_(LLVMPointerTypeInContext(context_, 0)),
      blocks_(source.code.size()),
      registers_(source.register_count) {
  std::array parameters = {word_, word_};
  function_ = LLVMAddFunction(module, name.c_str(), LLVMFunctionType(word_, parameters.data(), parameters.size(), 0));
  LLVMAddAttributeAtIndex(function_, LLVMAttributeFunctionIndex, attribute("nounwind"));
}

void Lowering::run() {
  begin_function();
  for (size_t position = 0; position < source_.code.size(); ++position) {
    const Instruction& instruction = source_.code[position];
    if (position == 0 || ends_block(source_.code[position - 1].opcode)) {
      blocks_[position] = LLVMAppendBasicBlockInContext(context_, function_, "");
    }
    if (instruction.opcode >= Opcode::AddOverflows && instruction.opcode <= Opcode::MultiplyOverflows) {
      overflow_checks_.emplace(instruction.opcode, instruction.a, instruction.b);
    }
  }
  LLVMPositionBuilderBefore(entry_builder_, LLVMBuildBr(builder_, blocks_[0]));
  for (size_t position = 0; position < source_.code.size(); ++position) {
    if (blocks_[position] != nullptr) LLVMPositionBuilderAtEnd(builder_, blocks_[position]);
    lower(source_.code[position]);
  }
  store_assignments();
}

void Lowering::begin_function() {
  LLVMPositionBuilderAtEnd(builder_, LLVMAppendBasicBlockInContext(context_, function_, ""));
  for (const auto [index, value] : source_.constants)
    registers_[index] = {.value = constant(value), .is_constant = true};
  write(0, LLVMGetParam(function_, 0));
  write(1, LLVMGetParam(function_, 1));
  stack_ = LLVMBuildAlloca(builder_, LLVMArrayType2(integer(8), source_.stack_bytes), "");
  LLVMSetAlignment(stack_, 16);
  if (source_.stack_bytes == 0) return;
  // LLVM may assume anything about a read of bytes that were never written. Empty assembly hides that they were not.
  constexpr std::string_view constraints = "r,~{memory}";
  LLVMTypeRef type = LLVMFunctionType(LLVMVoidTypeInContext(context_), &pointer_, 1, 0);
  LLVMValueRef barrier =
      LLVMGetInlineAsm(type, "", 0, constraints.data(), constraints.size(), 1, 0, LLVMInlineAsmDialectATT, 0);
  LLVMBuildCall2(builder_, type, barrier, &stack_, 1, "");
}

LLVMValueRef Lowering::read(uint32_t index) {
  Register& target = registers_[index];
  LLVMBasicBlockRef block = LLVMGetInsertBlock(builder_);
  if (target.is_constant || target.block == block) return target.value;
  if (target.slot == nullptr) {
    target.slot = LLVMBuildAlloca(entry_builder_, word_, "");
    LLVMBuildStore(entry_builder_, constant(0), target.slot);
  }
  target.block = block;
  target.value = LLVMBuildLoad2(builder_, word_, target.slot, "");
  return target.value;
}

void Lowering::write(uint32_t index, LLVMValueRef value) {
  registers_[index].value = value;
  registers_[index].block = LLVMGetInsertBlock(builder_);
  assignments_.push_back({index, value, registers_[index].block});
}

// Only now is it known which registers some block reads without having assigned them.
void Lowering::store_assignments() {
  for (const auto [index, value, block] : assignments_) {
    if (registers_[index].slot == nullptr) continue;
    LLVMPositionBuilderBefore(builder_, LLVMGetBasicBlockTerminator(block));
    LLVMBuildStore(builder_, value, registers_[index].slot);
  }
}

void Lowering::lower(const Instruction& instruction) {
  switch (instruction.opcode) {
    case Opcode::Store8:
      return store(instruction, 8);
    case Opcode::Store16:
      return store(instruction, 16);
    case Opcode::Store32:
      return store(instruction, 32);
    case Opcode::Store64:
      return store(instruction, 64);
    case Opcode::Prefetch: {
      // For reading, into every level, of the data cache.
      std::array arguments = {LLVMBuildIntToPtr(builder_, read(instruction.a), pointer_, ""), constant(0, 32),
                              constant(3, 32), constant(1, 32)};
      intrinsic("llvm.prefetch", pointer_, arguments);
      return;
    }
    case Opcode::Jump:
      LLVMBuildBr(builder_, blocks_[instruction.b]);
      return;
    case Opcode::Branch:
    case Opcode::BranchRarely:
      return branch(instruction);
    case Opcode::Return:
      LLVMBuildRet(builder_, read(instruction.a));
      return;
    default:
      return write(instruction.d, compute(instruction));
  }
}

LLVMValueRef Lowering::compute(const Instruction& instruction) {
  const auto load_signed = [&](unsigned width) {
    return LLVMBuildSExt(builder_, load(instruction, integer(width)), word_, "");
  };
  // clang-format off
  switch (instruction.opcode) {
    case Opcode::Move:              return read(instruction.a);
    case Opcode::Add:               return arithmetic(instruction, LLVMAdd, Opcode::AddOverflows);
    case Opcode::Subtract:          return arithmetic(instruction, LLVMSub, Opcode::SubtractOverflows);
    case Opcode::Multiply:          return arithmetic(instruction, LLVMMul, Opcode::MultiplyOverflows);
    case Opcode::AddOverflows:
    case Opcode::SubtractOverflows:
    case Opcode::MultiplyOverflows: return flag(checked(instruction.opcode, instruction, 1));
    case Opcode::Select:            return LLVMBuildSelect(builder_, is_true(instruction.a), read(instruction.b),
                                                           read(instruction.c), "");
    case Opcode::IntToFloat:        return bits(LLVMBuildSIToFP(builder_, read(instruction.a), double_, ""));
    case Opcode::Load8:             return load_signed(8);
    case Opcode::Load16:            return load_signed(16);
    case Opcode::Load32:            return load_signed(32);
    case Opcode::Load64:
    case Opcode::LoadFixed:         return load(instruction, word_);
    case Opcode::LoadFloat32:       return bits(LLVMBuildFPExt(
                                        builder_, load(instruction, LLVMFloatTypeInContext(context_)), double_, ""));
    case Opcode::StackAddress:      return LLVMBuildPtrToInt(builder_, advance(stack_, instruction.b), word_, "");
    case Opcode::Call:              return call(source_.calls[instruction.a]);
    default:                        return binary(instruction);
  }
  // clang-format on
}

LLVMValueRef Lowering::binary(const Instruction& instruction) {
  LLVMValueRef a = read(instruction.a);
  LLVMValueRef b = read(instruction.b);
  const auto words = [&](LLVMOpcode opcode) { return LLVMBuildBinOp(builder_, opcode, a, b, ""); };
  // The mask is what the processor does anyway, and keeps a count that no result depends on from being poison.
  const auto shift = [&](LLVMOpcode opcode) {
    return LLVMBuildBinOp(builder_, opcode, a, LLVMBuildAnd(builder_, b, constant(63), ""), "");
  };
  const auto reals = [&](LLVMOpcode opcode) { return bits(LLVMBuildBinOp(builder_, opcode, real(a), real(b), "")); };
  const auto compare = [&](LLVMIntPredicate test) { return flag(LLVMBuildICmp(builder_, test, a, b, "")); };
  const auto compare_reals = [&](LLVMRealPredicate test) {
    return flag(LLVMBuildFCmp(builder_, test, real(a), real(b), ""));
  };
  // clang-format off
  switch (instruction.opcode) {
    case Opcode::Divide:        return words(LLVMSDiv);
    case Opcode::Remainder:     return words(LLVMSRem);
    case Opcode::And:           return words(LLVMAnd);
    case Opcode::Or:            return words(LLVMOr);
    case Opcode::Xor:           return words(LLVMXor);
    case Opcode::ShiftLeft:     return shift(LLVMShl);
    case Opcode::ShiftRight:    return shift(LLVMLShr);
    case Opcode::Equal:         return compare(LLVMIntEQ);
    case Opcode::NotEqual:      return compare(LLVMIntNE);
    case Opcode::Less:          return compare(LLVMIntSLT);
    case Opcode::LessEqual:     return compare(LLVMIntSLE);
    case Opcode::Below:         return compare(LLVMIntULT);
    case Opcode::FloatAdd:      return reals(LLVMFAdd);
    case Opcode::FloatSubtract: return reals(LLVMFSub);
    case Opcode::FloatMultiply: return reals(LLVMFMul);
    case Opcode::FloatDivide:   return reals(LLVMFDiv);
    case Opcode::FloatEqual:    return compare_reals(LLVMRealOEQ);
    case Opcode::FloatLess:     return compare_reals(LLVMRealOLT);
    default:                    FIRN_UNREACHABLE();
  }
  // clang-format on
}

// A result whose overflow is checked comes from the same intrinsic as the check, so that both become one instruction.
LLVMValueRef Lowering::arithmetic(const Instruction& instruction, LLVMOpcode plain, Opcode check) {
  if (overflow_checks_.contains({check, instruction.a, instruction.b})) return checked(check, instruction, 0);
  return LLVMBuildBinOp(builder_, plain, read(instruction.a), read(instruction.b), "");
}

LLVMValueRef Lowering::checked(Opcode check, const Instruction& instruction, unsigned part) {
  std::string_view name = "llvm.sadd.with.overflow";
  if (check == Opcode::SubtractOverflows) name = "llvm.ssub.with.overflow";
  if (check == Opcode::MultiplyOverflows) name = "llvm.smul.with.overflow";
  std::array operands = {read(instruction.a), read(instruction.b)};
  return LLVMBuildExtractValue(builder_, intrinsic(name, word_, operands), part, "");
}

LLVMValueRef Lowering::advance(LLVMValueRef pointer, uint32_t offset) {
  LLVMValueRef index = constant(offset);
  return offset == 0 ? pointer : LLVMBuildGEP2(builder_, integer(8), pointer, &index, 1, "");
}

LLVMValueRef Lowering::address(const Instruction& instruction) {
  return advance(LLVMBuildIntToPtr(builder_, read(instruction.a), pointer_, ""), instruction.b);
}

LLVMValueRef Lowering::load(const Instruction& instruction, LLVMTypeRef type) {
  LLVMValueRef value = LLVMBuildLoad2(builder_, type, address(instruction), "");
  LLVMSetAlignment(value, 1);
  if (instruction.opcode == Opcode::LoadFixed) annotate(value, "invariant.load", {});
  return value;
}

void Lowering::store(const Instruction& instruction, unsigned bits) {
  LLVMValueRef value = LLVMBuildTrunc(builder_, read(instruction.c), integer(bits), "");
  LLVMSetAlignment(LLVMBuildStore(builder_, value, address(instruction)), 1);
}

LLVMValueRef Lowering::call(const ir::NativeCall& call) {
  std::array<LLVMTypeRef, ir::NativeCall::max_arguments> types{};
  std::array<LLVMValueRef, ir::NativeCall::max_arguments> arguments{};
  types.fill(word_);
  for (size_t i = 0; i < call.argument_count; ++i) arguments[i] = read(call.arguments[i]);
  LLVMValueRef result =
      LLVMBuildCall2(builder_, LLVMFunctionType(word_, types.data(), call.argument_count, 0),
                     LLVMConstIntToPtr(constant(call.target), pointer_), arguments.data(), call.argument_count, "");
  LLVMAddCallSiteAttribute(result, LLVMAttributeFunctionIndex, attribute("nounwind"));
  LLVMAddCallSiteAttribute(result, LLVMAttributeFunctionIndex, attribute("willreturn"));
  return result;
}

LLVMValueRef Lowering::intrinsic(std::string_view name, LLVMTypeRef overload, std::span<LLVMValueRef> arguments) {
  LLVMValueRef callee =
      LLVMGetIntrinsicDeclaration(module_, LLVMLookupIntrinsicID(name.data(), name.size()), &overload, 1);
  return LLVMBuildCall2(builder_, LLVMGlobalGetValueType(callee), callee, arguments.data(), arguments.size(), "");
}

void Lowering::branch(const Instruction& instruction) {
  LLVMValueRef jump = LLVMBuildCondBr(builder_, is_true(instruction.a), blocks_[instruction.b], blocks_[instruction.c]);
  if (instruction.opcode != Opcode::BranchRarely) return;
  constexpr std::string_view tag = "branch_weights";
  std::array weights = {LLVMMDStringInContext2(context_, tag.data(), tag.size()), LLVMValueAsMetadata(constant(1, 32)),
                        LLVMValueAsMetadata(constant(usual_branch_weight, 32))};
  annotate(jump, "prof", weights);
}

void Lowering::annotate(LLVMValueRef instruction, std::string_view kind, std::span<LLVMMetadataRef> items) const {
  LLVMSetMetadata(instruction, LLVMGetMDKindIDInContext(context_, kind.data(), kind.size()),
                  LLVMMetadataAsValue(context_, LLVMMDNodeInContext2(context_, items.data(), items.size())));
}

}  // namespace

void lower_function(const ir::Function& function, const std::string& name, LLVMModuleRef module) {
  Lowering(function, name, module).run();
}

}  // namespace firn::codegen
