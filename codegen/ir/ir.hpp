// The IR that every plan and routine becomes. A function has any number of 64-bit registers, which may be assigned more
// than once; each instruction says whether it reads them as integers, addresses or the bits of a double. A 16-byte
// value is two registers. Nothing here refers to a table or to one run, so equal modules can share machine code.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace firn::codegen::ir {

// X(name, operands): `d` is written, and a, b, c are registers that are read. `o` is a byte offset and `t`, `f` are
// positions in the code; all three use the field that the register of that rank would have.
#define FIRN_OPCODES(X)                                                                      \
  X(Move, "da")                                                                              \
  X(Add, "dab") /* Wraps around, as do Subtract and Multiply. */                             \
  X(Subtract, "dab")                                                                         \
  X(Multiply, "dab")                                                                         \
  X(Divide, "dab") /* Signed. b is neither 0 nor -1. */                                      \
  X(Remainder, "dab")                                                                        \
  X(And, "dab")                                                                              \
  X(Or, "dab")                                                                               \
  X(Xor, "dab")                                                                              \
  X(ShiftLeft, "dab")    /* b is below 64. */                                                \
  X(ShiftRight, "dab")   /* Fills with zeros. */                                             \
  X(AddOverflows, "dab") /* Signed. These and the comparisons give 0 or 1. */                \
  X(SubtractOverflows, "dab")                                                                \
  X(MultiplyOverflows, "dab")                                                                \
  X(Equal, "dab")                                                                            \
  X(NotEqual, "dab")                                                                         \
  X(Less, "dab")                                                                             \
  X(LessEqual, "dab")                                                                        \
  X(Below, "dab")   /* Unsigned Less. */                                                     \
  X(Select, "dabc") /* a != 0 ? b : c */                                                     \
  X(FloatAdd, "dab")                                                                         \
  X(FloatSubtract, "dab")                                                                    \
  X(FloatMultiply, "dab")                                                                    \
  X(FloatDivide, "dab")                                                                      \
  X(FloatEqual, "dab") /* False if either is NaN, as is FloatLess. */                        \
  X(FloatLess, "dab")                                                                        \
  X(IntToFloat, "da")                                                                        \
  X(Load8, "dao") /* Loads extend the sign. No access has to be aligned. */                  \
  X(Load16, "dao")                                                                           \
  X(Load32, "dao")                                                                           \
  X(Load64, "dao")                                                                           \
  X(LoadFixed, "dao")   /* Load64 of memory that does not change while the function runs. */ \
  X(LoadFloat32, "dao") /* Widened to a double. */                                           \
  X(Store8, "-aoc")                                                                          \
  X(Store16, "-aoc")                                                                         \
  X(Store32, "-aoc")                                                                         \
  X(Store64, "-aoc")                                                                         \
  X(Prefetch, "-a")                                                                          \
  X(StackAddress, "d-o") /* Into the function's stack_bytes, which are 16-byte aligned. */   \
  X(Call, "d")           /* a indexes Function::calls. */                                    \
  X(Jump, "--t")                                                                             \
  X(Branch, "-atf")       /* a != 0 ? t : f */                                               \
  X(BranchRarely, "-atf") /* Branch, where t is a slow path. */                              \
  X(Return, "-a")

enum class Opcode : uint32_t {
#define FIRN_OPCODE_NAME(name, operands) name,
  FIRN_OPCODES(FIRN_OPCODE_NAME)
#undef FIRN_OPCODE_NAME
};

inline std::string_view operands_of(Opcode opcode) {
#define FIRN_OPERANDS(name, operands) operands,
  static constexpr std::string_view all[] = {FIRN_OPCODES(FIRN_OPERANDS)};
#undef FIRN_OPERANDS
  return all[static_cast<uint32_t>(opcode)];
}

// Whether it has no effect but on `d`.
constexpr bool only_makes_value(Opcode opcode) { return opcode <= Opcode::LoadFloat32; }

struct Instruction {
  Opcode opcode;
  uint32_t d = 0;
  uint32_t a = 0;
  uint32_t b = 0;
  uint32_t c = 0;
};

// A call of `int64_t target(int64_t...) noexcept` in the server's own binary, which has the same address in all of the
// server's processes.
struct NativeCall {
  static constexpr uint32_t max_arguments = 6;

  uint64_t target = 0;
  uint64_t argument_count = 0;
  uint32_t arguments[max_arguments] = {};
};

// A register that holds its value from the start and is never assigned.
struct ConstantRegister {
  uint64_t index;
  int64_t value;
};

// The two arguments arrive in registers 0 and 1. The code starts at position 0, and every run of instructions ends in a
// jump, a branch or Return; any position that a jump or branch names starts such a run. A register may be read before
// it is assigned, and then has an arbitrary (but not poisonous) value that no result depends on.
struct Function {
  uint32_t register_count = 2;
  uint32_t stack_bytes = 0;
  std::vector<ConstantRegister> constants;
  std::vector<NativeCall> calls;
  std::vector<Instruction> code;
};

// Calls visit(role, field) for each operand, with its letter from the list of opcodes. The one written comes last.
template <class Visit>
void for_each_operand(const Function& function, const Instruction& instruction, Visit visit) {
  const std::string_view roles = operands_of(instruction.opcode);
  const uint32_t fields[] = {instruction.d, instruction.a, instruction.b, instruction.c};
  if (instruction.opcode == Opcode::Call) {
    const NativeCall& call = function.calls[instruction.a];
    for (size_t i = 0; i < call.argument_count; ++i) visit('a', call.arguments[i]);
  }
  for (size_t i = roles.size(); i-- > 0;) visit(roles[i], fields[i]);
}

struct Module {
  std::vector<Function> functions;

  size_t instruction_count() const;
};

// For the compiler process, and as the fingerprint's input; not a stored format.
std::string serialize(const Module& module);
Module deserialize(std::string_view bytes);

std::vector<std::string> print(const Module& module);

}  // namespace firn::codegen::ir
