#include "codegen/backend/vm.hpp"

#include <atomic>
#include <bit>
#include <cstring>
#include <memory>

#include <alloca.h>

namespace firn::codegen {
namespace {

// Larger functions, such as an INSERT of thousands of rows, keep their registers on the heap.
constexpr size_t most_stack_words = 8192;

template <class T>
T load(int64_t address) {
  T value;
  std::memcpy(&value, std::bit_cast<const void*>(address), sizeof value);
  return value;
}

template <class T>
void store(int64_t address, int64_t value) {
  const auto narrow = static_cast<T>(value);
  std::memcpy(std::bit_cast<void*>(address), &narrow, sizeof narrow);
}

// Several workers may mark the same tuple of a hash table as matched, which is a byte.
std::atomic_ref<int8_t> byte_at(int64_t address) { return std::atomic_ref(*std::bit_cast<int8_t*>(address)); }

double real(int64_t bits) { return std::bit_cast<double>(bits); }
int64_t bits(double value) { return std::bit_cast<int64_t>(value); }
uint64_t wrap(int64_t value) { return static_cast<uint64_t>(value); }

// The System V convention lets a function ignore arguments that it does not have.
__attribute__((no_sanitize("function"))) int64_t call(const ir::NativeCall& call, const int64_t* r) {
  using Target = int64_t (*)(int64_t, int64_t, int64_t, int64_t, int64_t, int64_t) noexcept;
  const uint32_t* a = call.arguments;
  return std::bit_cast<Target>(call.target)(r[a[0]], r[a[1]], r[a[2]], r[a[3]], r[a[4]], r[a[5]]);
}

// Each handler ends in its own indirect jump, which the processor predicts far better than one shared switch.
int64_t run(const ir::Function& function, int64_t* r, char* stack, uint64_t& branches_out) {
#define FIRN_HANDLER_ADDRESS(name, operands) &&name,
  static const void* const handlers[] = {FIRN_OPCODES(FIRN_HANDLER_ADDRESS)};
#undef FIRN_HANDLER_ADDRESS
  const ir::Instruction* const code = function.code.data();
  const ir::Instruction* i = code;
  uint64_t branches = 0;
  int64_t unused = 0;

  // clang-format off
#define A r[i->a]
#define B r[i->b]
#define C r[i->c]
#define GO(next) i = (next); goto *handlers[static_cast<uint32_t>(i->opcode)]
#define YIELD(value) r[i->d] = static_cast<int64_t>(value); GO(i + 1)
  GO(code);
  Move:              YIELD(A);
  Add:               YIELD(wrap(A) + wrap(B));
  Subtract:          YIELD(wrap(A) - wrap(B));
  Multiply:          YIELD(wrap(A) * wrap(B));
  Divide:            YIELD(A / B);
  Remainder:         YIELD(A % B);
  And:               YIELD(A & B);
  Or:                YIELD(A | B);
  Xor:               YIELD(A ^ B);
  ShiftLeft:         YIELD(wrap(A) << B);
  ShiftRight:        YIELD(wrap(A) >> B);
  AddOverflows:      YIELD(__builtin_add_overflow(A, B, &unused));
  SubtractOverflows: YIELD(__builtin_sub_overflow(A, B, &unused));
  MultiplyOverflows: YIELD(__builtin_mul_overflow(A, B, &unused));
  Equal:             YIELD(A == B);
  NotEqual:          YIELD(A != B);
  Less:              YIELD(A < B);
  LessEqual:         YIELD(A <= B);
  Below:             YIELD(wrap(A) < wrap(B));
  Select:            YIELD(A != 0 ? B : C);
  FloatAdd:          YIELD(bits(real(A) + real(B)));
  FloatSubtract:     YIELD(bits(real(A) - real(B)));
  FloatMultiply:     YIELD(bits(real(A) * real(B)));
  FloatDivide:       YIELD(bits(real(A) / real(B)));
  FloatEqual:        YIELD(real(A) == real(B));
  FloatLess:         YIELD(real(A) < real(B));
  IntToFloat:        YIELD(bits(static_cast<double>(A)));
  Load8:             YIELD(byte_at(A + i->b).load(std::memory_order_relaxed));
  Load16:            YIELD(load<int16_t>(A + i->b));
  Load32:            YIELD(load<int32_t>(A + i->b));
  Load64:
  LoadFixed:         YIELD(load<int64_t>(A + i->b));
  LoadFloat32:       YIELD(bits(load<float>(A + i->b)));
  Store8:            byte_at(A + i->b).store(static_cast<int8_t>(C), std::memory_order_relaxed); GO(i + 1);
  Store16:           store<int16_t>(A + i->b, C); GO(i + 1);
  Store32:           store<int32_t>(A + i->b, C); GO(i + 1);
  Store64:           store<int64_t>(A + i->b, C); GO(i + 1);
  Prefetch:          __builtin_prefetch(std::bit_cast<const void*>(A)); GO(i + 1);
  StackAddress:      YIELD(std::bit_cast<int64_t>(stack + i->b));
  Call:              YIELD(call(function.calls[i->a], r));
  Jump:              GO(code + i->b);
  Branch:
  BranchRarely:      ++branches;
                     if (A != 0) { GO(code + i->b); }
                     GO(code + i->c);
  Return:            branches_out += branches;
                     return A;
#undef A
#undef B
#undef C
#undef GO
#undef YIELD
  // clang-format on
}

}  // namespace

int64_t interpret(const ir::Function& function, int64_t first, int64_t second, uint64_t& branches) {
  const size_t stack_words = (function.stack_bytes + 7) / 8;
  const size_t words = stack_words + function.register_count;
  std::unique_ptr<int64_t[]> heap;
  if (words > most_stack_words) heap = std::make_unique_for_overwrite<int64_t[]>(words);
  int64_t* memory = heap ? heap.get() : static_cast<int64_t*>(alloca(words * sizeof(int64_t)));
  int64_t* registers = memory + stack_words;
  registers[0] = first;
  registers[1] = second;
  for (const ir::ConstantRegister& constant : function.constants) registers[constant.index] = constant.value;
  return run(function, registers, reinterpret_cast<char*>(memory), branches);
}

}  // namespace firn::codegen
