#include "codegen/backend/baseline.hpp"

#include <algorithm>
#include <bit>
#include <ranges>

#include <sys/mman.h>

#include "codegen/backend/register_homes.hpp"

namespace firn::codegen {
namespace {

using ir::Instruction;
using ir::Opcode;
using x86::Arithmetic;
using x86::Condition;
using x86::Operand;
using enum x86::Register;

// The VM keeps larger frames on the heap.
constexpr uint32_t most_frame_bytes = 64 << 10;
constexpr x86::Register branch_count = R15;

// Emits int64_t(int64_t first, int64_t second, uint64_t* branches).
class FunctionCompiler {
 public:
  FunctionCompiler(const ir::Function& function, const RegisterHomes& registers, x86::Assembler& out)
      : function_(function), registers_(registers), out_(out), frame_bytes_((registers.stack_bytes + 15) & ~15U) {}

  void compile() {
    enter();
    std::vector<size_t> starts(function_.code.size());
    for (position_ = 0; position_ < starts.size(); ++position_) {
      starts[position_] = out_.position();
      emit(function_.code[position_]);
    }
    for (const auto& [jump, target] : jumps_) out_.aim(jump, starts[target]);
  }

 private:
  // With the return address these are eight words, so the stack stays aligned.
  void enter() {
    for (const x86::Register saved : RegisterHomes::owned) out_.push(saved);
    out_.push(branch_count);
    out_.push(Rdx);
    out_.move(branch_count, {Rdx, 0});
    out_.apply(Arithmetic::Subtract, Rsp, Operand(frame_bytes_));
    out_.store(home(0), Rdi);
    out_.store(home(1), Rsi);
  }

  void leave(Operand result) {
    out_.move(Rax, result);
    out_.apply(Arithmetic::Add, Rsp, Operand(frame_bytes_));
    out_.pop(Rdx);
    out_.store({Rdx, 0}, branch_count);
    out_.pop(branch_count);
    for (const x86::Register saved : RegisterHomes::owned | std::views::reverse) out_.pop(saved);
    out_.leave();
  }

  Operand home(uint32_t index) const { return registers_.homes[index]; }

  x86::Register fetch(uint32_t index, x86::Register scratch) {
    if (home(index).kind == Operand::Kind::Register) return home(index).base;
    out_.move(scratch, home(index));
    return scratch;
  }

  // Where to compute the result, before yield().
  x86::Register target(const Instruction& i) const {
    return home(i.d).kind == Operand::Kind::Register ? home(i.d).base : Rax;
  }
  // The same for an operation that starts from `a`, which it fetches, and then reads `b`.
  x86::Register accumulator(const Instruction& i) {
    const x86::Register chosen = home(i.b) == target(i) ? Rax : target(i);
    out_.move(chosen, home(i.a));
    return chosen;
  }
  void yield(const Instruction& i, x86::Register result) { out_.store(home(i.d), result); }
  Operand address(const Instruction& i) { return {fetch(i.a, Rax), i.b}; }
  void fetch_pair(const Instruction& i) {
    out_.move(Rax, home(i.a));
    out_.move(Rcx, home(i.b));
  }

  // A test that only the next branch reads stays in the flags.
  void yield_if(const Instruction& i, Condition condition) {
    const Instruction& next = function_.code[position_ + 1];
    const bool branches = next.opcode == Opcode::Branch || next.opcode == Opcode::BranchRarely;
    if (branches && next.a == i.d && registers_.reads[i.d] == 1) {
      ++position_;
      return branch(next, condition);
    }
    out_.set_if(condition, target(i));
    yield(i, target(i));
  }

  void jump(uint32_t target) {
    if (target != position_ + 1) jumps_.emplace_back(out_.jump(), target);
  }

  void branch(const Instruction& i, Condition condition) {
    out_.load_address(branch_count, {branch_count, 1});
    const bool falls_to_true = i.b == position_ + 1;
    jumps_.emplace_back(out_.jump_if(falls_to_true ? !condition : condition), falls_to_true ? i.c : i.b);
    if (!falls_to_true) jump(i.c);
  }

  void arithmetic(const Instruction& i, Arithmetic operation) {
    const x86::Register result = accumulator(i);
    out_.apply(operation, result, home(i.b));
    yield(i, result);
  }

  void multiply(const Instruction& i) {
    const x86::Register result = accumulator(i);
    const Operand factor = home(i.b);
    if (factor.kind == Operand::Kind::Immediate && std::has_single_bit<uint64_t>(factor.value)) {
      out_.shift(x86::Shift::Left, result, Operand(std::countr_zero<uint64_t>(factor.value)));
    } else {
      out_.multiply(result, factor);
    }
    yield(i, result);
  }

  void divide(const Instruction& i, x86::Register result) {
    fetch_pair(i);
    out_.divide();
    yield(i, result);
  }

  void shift(const Instruction& i, x86::Shift direction) {
    const x86::Register result = accumulator(i);
    out_.shift(direction, result, home(i.b));
    yield(i, result);
  }

  void overflows(const Instruction& i) {
    out_.move(Rax, home(i.a));
    if (i.opcode == Opcode::MultiplyOverflows) {
      out_.multiply(Rax, home(i.b));
    } else {
      out_.apply(i.opcode == Opcode::AddOverflows ? Arithmetic::Add : Arithmetic::Subtract, Rax, home(i.b));
    }
    yield_if(i, Condition::Overflow);
  }

  void compare(const Instruction& i, Condition condition) {
    out_.apply(Arithmetic::Compare, fetch(i.a, Rax), home(i.b));
    yield_if(i, condition);
  }

  void test(uint32_t index) { out_.apply(Arithmetic::Compare, fetch(index, Rax), Operand(0)); }

  void select(const Instruction& i) {
    test(i.a);
    out_.move(Rax, home(i.c));
    out_.move_if(Condition::NotEqual, Rax, home(i.b));
    yield(i, Rax);
  }

  void on_floats(const Instruction& i, x86::FloatArithmetic operation) {
    fetch_pair(i);
    out_.apply(operation);
    yield(i, Rax);
  }

  void on_floats(const Instruction& i, x86::FloatTest test) {
    fetch_pair(i);
    out_.test(test);
    yield(i, Rax);
  }

  void load(const Instruction& i, uint32_t width_bytes) {
    out_.load_signed(target(i), address(i), width_bytes);
    yield(i, target(i));
  }

  void store(const Instruction& i, uint32_t width_bytes) {
    const Operand memory = address(i);
    out_.store(memory, fetch(i.c, Rcx), width_bytes);
  }

  // No argument has its home in one of these.
  void call(const Instruction& i) {
    constexpr x86::Register parameters[] = {Rdi, Rsi, Rdx, Rcx, R8, R9};
    const ir::NativeCall& callee = function_.calls[i.a];
    for (size_t n = 0; n < callee.argument_count; ++n) out_.move(parameters[n], home(callee.arguments[n]));
    out_.move(Rax, Operand(static_cast<int64_t>(callee.target)));
    out_.call(Rax);
    yield(i, Rax);
  }

  void emit(const Instruction& i) {
    // clang-format off
    switch (i.opcode) {
      case Opcode::Move:              return yield(i, fetch(i.a, target(i)));
      case Opcode::Add:               return arithmetic(i, Arithmetic::Add);
      case Opcode::Subtract:          return arithmetic(i, Arithmetic::Subtract);
      case Opcode::Multiply:          return multiply(i);
      case Opcode::Divide:            return divide(i, Rax);
      case Opcode::Remainder:         return divide(i, Rdx);
      case Opcode::And:               return arithmetic(i, Arithmetic::And);
      case Opcode::Or:                return arithmetic(i, Arithmetic::Or);
      case Opcode::Xor:               return arithmetic(i, Arithmetic::Xor);
      case Opcode::ShiftLeft:         return shift(i, x86::Shift::Left);
      case Opcode::ShiftRight:        return shift(i, x86::Shift::Right);
      case Opcode::AddOverflows:
      case Opcode::SubtractOverflows:
      case Opcode::MultiplyOverflows: return overflows(i);
      case Opcode::Equal:             return compare(i, Condition::Equal);
      case Opcode::NotEqual:          return compare(i, Condition::NotEqual);
      case Opcode::Less:              return compare(i, Condition::Less);
      case Opcode::LessEqual:         return compare(i, Condition::LessEqual);
      case Opcode::Below:             return compare(i, Condition::Below);
      case Opcode::Select:            return select(i);
      case Opcode::FloatAdd:          return on_floats(i, x86::FloatArithmetic::Add);
      case Opcode::FloatSubtract:     return on_floats(i, x86::FloatArithmetic::Subtract);
      case Opcode::FloatMultiply:     return on_floats(i, x86::FloatArithmetic::Multiply);
      case Opcode::FloatDivide:       return on_floats(i, x86::FloatArithmetic::Divide);
      case Opcode::FloatEqual:        return on_floats(i, x86::FloatTest::Equal);
      case Opcode::FloatLess:         return on_floats(i, x86::FloatTest::Less);
      case Opcode::IntToFloat:        out_.move(Rax, home(i.a)); out_.int_to_float(); return yield(i, Rax);
      case Opcode::Load8:             return load(i, 1);
      case Opcode::Load16:            return load(i, 2);
      case Opcode::Load32:            return load(i, 4);
      case Opcode::Load64:
      case Opcode::LoadFixed:         return load(i, 8);
      case Opcode::LoadFloat32:       out_.load_float32(address(i)); return yield(i, Rax);
      case Opcode::Store8:            return store(i, 1);
      case Opcode::Store16:           return store(i, 2);
      case Opcode::Store32:           return store(i, 4);
      case Opcode::Store64:           return store(i, 8);
      case Opcode::Prefetch:          return out_.prefetch({fetch(i.a, Rax), 0});
      case Opcode::StackAddress:      out_.load_address(target(i), {Rsp, i.b}); return yield(i, target(i));
      case Opcode::Call:              return call(i);
      case Opcode::Jump:              return jump(i.b);
      case Opcode::Branch:
      case Opcode::BranchRarely:      test(i.a); return branch(i, Condition::NotEqual);
      case Opcode::Return:            return leave(home(i.a));
    }
    // clang-format on
  }

  const ir::Function& function_;
  const RegisterHomes& registers_;
  x86::Assembler& out_;
  int64_t frame_bytes_;
  uint32_t position_ = 0;
  std::vector<std::pair<size_t, uint32_t>> jumps_;  // With the positions in the IR that they go to.
};

}  // namespace

std::unique_ptr<BaselineCode> BaselineCode::compile(const ir::Module& module) {
  x86::Assembler out;
  std::vector<size_t> starts;
  for (const ir::Function& function : module.functions) {
    const RegisterHomes registers(function);
    if (registers.stack_bytes > most_frame_bytes) return nullptr;
    out.align(16);
    starts.push_back(out.position());
    FunctionCompiler(function, registers, out).compile();
  }
  void* mapping = mmap(nullptr, out.position(), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) return nullptr;
  auto code = std::make_unique<BaselineCode>(std::span(static_cast<char*>(mapping), out.position()), std::move(starts));
  std::ranges::copy(out.bytes(), code->mapping_.data());
  return mprotect(mapping, out.position(), PROT_READ | PROT_EXEC) == 0 ? std::move(code) : nullptr;
}

BaselineCode::~BaselineCode() { munmap(mapping_.data(), mapping_.size()); }

int64_t BaselineCode::run(uint32_t function, int64_t first, int64_t second, uint64_t& branches) const {
  using Entry = int64_t (*)(int64_t, int64_t, uint64_t*) noexcept;
  return reinterpret_cast<Entry>(&mapping_[starts_[function]])(first, second, &branches);
}

}  // namespace firn::codegen
