// Builds one IR function through values that overload the usual operators. A plain `if` decides while compiling;
// Builder::when() decides at run time. Operations on constants are folded, and code that cannot be reached is dropped,
// as are values that nothing reads. So emitters need no special cases for what is known early, such as a value that is
// never NULL.
#pragma once

#include <initializer_list>
#include <memory_resource>
#include <optional>
#include <unordered_map>
#include <vector>

#include "codegen/ir/ir.hpp"
#include "common/function_ref.hpp"

namespace firn::codegen {

class Builder;

// A constant, or a register that is assigned once.
class Word {
 public:
  Word(int64_t constant = 0) : value_(constant) {}

  std::optional<int64_t> constant() const { return builder_ == nullptr ? std::optional(value_) : std::nullopt; }
  bool is(int64_t value) const { return constant() == value; }

 private:
  friend class Builder;
  friend class Var;
  friend Word apply(ir::Opcode opcode, Word left, Word right);
  friend Word select(Word condition, Word if_true, Word if_false);
  Word(Builder& builder, uint32_t index) : builder_(&builder), value_(index) {}

  Builder* builder_ = nullptr;
  int64_t value_;
};

// For any opcode with two operands.
Word apply(ir::Opcode opcode, Word left, Word right);
Word select(Word condition, Word if_true, Word if_false);

inline Word operator+(Word a, Word b) { return apply(ir::Opcode::Add, a, b); }
inline Word operator-(Word a, Word b) { return apply(ir::Opcode::Subtract, a, b); }
inline Word operator*(Word a, Word b) { return apply(ir::Opcode::Multiply, a, b); }
inline Word operator&(Word a, Word b) { return apply(ir::Opcode::And, a, b); }
inline Word operator|(Word a, Word b) { return apply(ir::Opcode::Or, a, b); }
inline Word operator^(Word a, Word b) { return apply(ir::Opcode::Xor, a, b); }
inline Word operator<<(Word a, Word b) { return apply(ir::Opcode::ShiftLeft, a, b); }
inline Word operator>>(Word a, Word b) { return apply(ir::Opcode::ShiftRight, a, b); }
inline Word operator==(Word a, Word b) { return apply(ir::Opcode::Equal, a, b); }
inline Word operator!=(Word a, Word b) { return apply(ir::Opcode::NotEqual, a, b); }
inline Word operator<(Word a, Word b) { return apply(ir::Opcode::Less, a, b); }
inline Word operator<=(Word a, Word b) { return apply(ir::Opcode::LessEqual, a, b); }
inline Word operator>(Word a, Word b) { return b < a; }
inline Word operator>=(Word a, Word b) { return b <= a; }
inline Word operator!(Word a) { return a == 0; }
inline Word below(Word a, Word b) { return apply(ir::Opcode::Below, a, b); }

// A register that can be assigned again. Copies name the same register.
class Var {
 public:
  explicit Var(Builder& builder);
  Var(Builder& builder, Word initial) : Var(builder) { set(initial); }

  void set(Word value) const;
  // The value at this point, whatever is assigned later.
  Word get() const;
  // Saves that copy where no assignment can come between here and the last use.
  Word peek() const { return register_; }

 private:
  Word register_;
};

enum class Label : uint32_t {};

class Builder {
 public:
  using Emit = FunctionRef<void()>;

  Builder();

  Word argument(uint32_t index) { return {*this, index}; }
  Word int_to_float(Word value) { return emit(ir::Opcode::IntToFloat, use(value)); }
  // Of 1, 2, 4 or 8 bytes.
  Word load(Word address, size_t offset = 0, uint32_t width_bytes = 8);
  Word load_fixed(Word address, size_t offset = 0) { return emit(ir::Opcode::LoadFixed, use(address), offset); }
  Word load_float32(Word address) { return emit(ir::Opcode::LoadFloat32, use(address)); }
  void store(Word address, size_t offset, Word value, uint32_t width_bytes = 8);
  void prefetch(Word address) { append({ir::Opcode::Prefetch, 0, use(address)}); }
  Word call(uint64_t target, std::initializer_list<Word> arguments);

  // Memory in the function's stack frame, for as long as this object lives.
  class StackSpace {
   public:
    StackSpace(Builder& builder, size_t size_bytes);
    StackSpace(const StackSpace&) = delete;
    ~StackSpace() { builder_.stack_top_ = offset_; }
    Word address() const { return address_; }

   private:
    Builder& builder_;
    uint32_t offset_;
    Word address_;
  };

  // Memory in the stack frame that nothing else in the function uses.
  Word lasting_stack_space(size_t size_bytes);

  Label new_label();
  // Goes on at the label, to which the code so far falls through.
  void place(Label label);
  void jump(Label target);
  void jump_if(Word condition, Label target) { branch_off(ir::Opcode::Branch, condition, target); }
  void jump_rarely_if(Word condition, Label target) { branch_off(ir::Opcode::BranchRarely, condition, target); }
  void jump_unless(Word condition, Label target);
  void leave(Word result);

  void when(Word condition, Emit then);
  void when(Word condition, Emit then, Emit otherwise);
  void rarely(Word condition, Emit then);
  // `body` is given a label that lies after it.
  void block(FunctionRef<void(Label end)> body);
  // Repeats `body` until it jumps to `end`.
  void loop(FunctionRef<void(Label end)> body);
  // For begin, begin + step, and so on below `end`.
  void count(Word begin, Word end, int64_t step, FunctionRef<void(Word)> body);
  // Emits code that runs once, at the start of the function.
  void in_prologue(Emit body);

  ir::Function finish();

 private:
  friend class Var;
  friend Word apply(ir::Opcode opcode, Word left, Word right);
  friend Word select(Word condition, Word if_true, Word if_false);

  uint32_t use(Word word);
  Word emit(ir::Opcode opcode, uint32_t a, size_t b = 0, uint32_t c = 0);
  void append(const ir::Instruction& instruction);
  void branch(ir::Opcode opcode, Word condition, Label if_true, Label if_false);
  void branch_off(ir::Opcode opcode, Word condition, Label target);
  void start(Label label) { current_ = label; }
  Label destination(Label label) const;
  void drop_unused_values();

  ir::Function function_;
  std::pmr::monotonic_buffer_resource memory_{size_t{8} << 10};
  std::pmr::vector<std::pmr::vector<ir::Instruction>> blocks_{&memory_};  // By label.
  std::pmr::unordered_map<int64_t, uint32_t> constants_{&memory_};
  Label prologue_end_;
  Label body_;
  Label current_;
  uint32_t stack_top_ = 0;
  uint32_t lasting_bytes_ = 0;
};

}  // namespace firn::codegen
