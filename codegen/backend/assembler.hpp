// Encodes the few x86-64 instructions that the baseline compiler uses. It knows nothing of the IR.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>

namespace firn::codegen::x86 {

enum class Register : uint8_t { Rax, Rcx, Rdx, Rbx, Rsp, Rbp, Rsi, Rdi, R8, R9, R10, R11, R12, R13, R14, R15 };

struct Operand {
  enum class Kind : uint8_t { Register, Memory, Immediate };

  Operand(Register direct = Register::Rax) : kind(Kind::Register), base(direct) {}
  Operand(Register base, int64_t offset) : kind(Kind::Memory), base(base), value(offset) {}
  explicit Operand(int64_t immediate) : kind(Kind::Immediate), value(immediate) {}
  bool operator==(const Operand&) const = default;

  Kind kind;
  Register base{};
  int64_t value = 0;
};

// The values of these enums are those in the encodings. A condition's lowest bit negates it.
enum class Condition : uint8_t { Overflow = 0, Below = 2, Equal = 4, NotEqual = 5, Less = 12, LessEqual = 14 };
enum class Arithmetic : uint8_t { Add = 0, Or = 1, And = 4, Subtract = 5, Xor = 6, Compare = 7 };
enum class Shift : uint8_t { Left = 4, Right = 5 };
enum class FloatArithmetic : uint8_t { Add = 0x58, Multiply = 0x59, Subtract = 0x5c, Divide = 0x5e };
enum class FloatTest : uint8_t { Equal = 0, Less = 1 };

constexpr Condition operator!(Condition condition) { return Condition(static_cast<uint8_t>(condition) ^ 1); }

// Operations are 64 bits wide. One that has no form for its immediate operand puts that in rcx first.
class Assembler {
 public:
  const std::string& bytes() const { return bytes_; }
  size_t position() const { return bytes_.size(); }
  void align(size_t alignment_bytes);

  // These leave the flags alone.
  void move(Register target, Operand source);
  void move_if(Condition condition, Register target, Operand source);
  void load_signed(Register target, Operand memory, uint32_t width_bytes);
  void load_address(Register target, Operand memory);
  void store(Operand target, Register source, uint32_t width_bytes = 8);
  void set_if(Condition condition, Register target);
  void prefetch(Operand memory);

  void apply(Arithmetic operation, Register target, Operand source);
  void multiply(Register target, Operand source);
  void shift(Shift direction, Register target, Operand count);
  // rax by rcx, signed. The quotient is left in rax and the remainder in rdx.
  void divide();

  // Doubles come in rax and rcx as their bits, and results are left in rax.
  void apply(FloatArithmetic operation);
  void test(FloatTest test);
  void int_to_float();
  void load_float32(Operand memory);

  void push(Register source);
  void pop(Register target);
  void call(Register target);
  void leave() { bytes_ += '\xc3'; }
  // Both return the jump for aim().
  size_t jump();
  size_t jump_if(Condition condition);
  void aim(size_t jump, size_t target);

 private:
  struct Prefix {
    uint8_t legacy = 0;
    bool wide = true;
  };

  void encode(Prefix prefix, std::initializer_list<uint8_t> opcode, uint8_t field, Operand operand);
  void append(int64_t value, size_t size_bytes);
  Operand without_immediate(Operand operand);
  void fetch_floats();
  void take_float();

  std::string bytes_;
};

}  // namespace firn::codegen::x86
