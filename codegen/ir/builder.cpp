#include "codegen/ir/builder.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "common/assert.hpp"
#include "common/ids.hpp"

namespace firn::codegen {
namespace {

using ir::Opcode;

bool is_branch(Opcode opcode) { return opcode == Opcode::Branch || opcode == Opcode::BranchRarely; }

int64_t fold(Opcode opcode, int64_t a, int64_t b) {
  const auto ua = static_cast<uint64_t>(a);
  const auto ub = static_cast<uint64_t>(b);
  const auto fa = std::bit_cast<double>(a);
  const auto fb = std::bit_cast<double>(b);
  int64_t unused = 0;
  // clang-format off
  switch (opcode) {
    case Opcode::Add:               return static_cast<int64_t>(ua + ub);
    case Opcode::Subtract:          return static_cast<int64_t>(ua - ub);
    case Opcode::Multiply:          return static_cast<int64_t>(ua * ub);
    // A divisor of 0 or -1 only appears in code that a guard has made unreachable.
    case Opcode::Divide:            return ub + 1 <= 1 ? 0 : a / b;
    case Opcode::Remainder:         return ub + 1 <= 1 ? 0 : a % b;
    case Opcode::And:               return a & b;
    case Opcode::Or:                return a | b;
    case Opcode::Xor:               return a ^ b;
    case Opcode::ShiftLeft:         return static_cast<int64_t>(ua << ub);
    case Opcode::ShiftRight:        return static_cast<int64_t>(ua >> ub);
    case Opcode::AddOverflows:      return __builtin_add_overflow(a, b, &unused);
    case Opcode::SubtractOverflows: return __builtin_sub_overflow(a, b, &unused);
    case Opcode::MultiplyOverflows: return __builtin_mul_overflow(a, b, &unused);
    case Opcode::Equal:             return a == b;
    case Opcode::NotEqual:          return a != b;
    case Opcode::Less:              return a < b;
    case Opcode::LessEqual:         return a <= b;
    case Opcode::Below:             return ua < ub;
    case Opcode::FloatAdd:          return std::bit_cast<int64_t>(fa + fb);
    case Opcode::FloatSubtract:     return std::bit_cast<int64_t>(fa - fb);
    case Opcode::FloatMultiply:     return std::bit_cast<int64_t>(fa * fb);
    case Opcode::FloatDivide:       return std::bit_cast<int64_t>(fa / fb);
    case Opcode::FloatEqual:        return fa == fb;
    case Opcode::FloatLess:         return fa < fb;
    default:                        FIRN_UNREACHABLE();
  }
  // clang-format on
}

// The result of `value op constant`, if no instruction is needed for it.
std::optional<Word> simplify(Opcode opcode, Word value, Word constant) {
  switch (opcode) {
    case Opcode::Add:
    case Opcode::Or:
    case Opcode::Xor:
      return constant.is(0) ? std::optional(value) : std::nullopt;
    case Opcode::And:
      return constant.is(0) ? std::optional(constant) : std::nullopt;
    case Opcode::Multiply:
      return constant.is(1) ? std::optional(value) : std::nullopt;
    case Opcode::MultiplyOverflows:
      return constant.is(1) ? std::optional(Word(0)) : std::nullopt;
    default:
      return std::nullopt;
  }
}

Opcode sized(Opcode narrowest, uint32_t width_bytes) {
  return static_cast<Opcode>(raw(narrowest) + std::countr_zero(width_bytes));
}

}  // namespace

Word apply(Opcode opcode, Word left, Word right) {
  Builder* builder = left.builder_ != nullptr ? left.builder_ : right.builder_;
  if (builder == nullptr) return fold(opcode, left.value_, right.value_);
  if (auto result = simplify(opcode, left, right)) return *result;
  if (auto result = simplify(opcode, right, left)) return *result;
  return builder->emit(opcode, builder->use(left), builder->use(right));
}

Var::Var(Builder& builder) : register_(builder, builder.function_.register_count++) {}

void Var::set(Word value) const {
  Builder& b = *register_.builder_;
  b.append({Opcode::Move, b.use(register_), b.use(value)});
}

Word Var::get() const { return register_.builder_->emit(Opcode::Move, register_.builder_->use(register_)); }

Builder::Builder() : prologue_end_(new_label()), body_(new_label()), current_(body_) {}

uint32_t Builder::use(Word word) {
  if (word.builder_ != nullptr) {
    FIRN_ASSERT(word.builder_ == this);
    return static_cast<uint32_t>(word.value_);
  }
  const auto [entry, is_new] = constants_.try_emplace(word.value_, function_.register_count);
  if (is_new) function_.constants.push_back({function_.register_count++, word.value_});
  return entry->second;
}

void Builder::append(const ir::Instruction& instruction) { blocks_[raw(current_)].push_back(instruction); }

Word Builder::emit(Opcode opcode, uint32_t a, size_t b, uint32_t c) {
  const uint32_t result = function_.register_count++;
  append({opcode, result, a, static_cast<uint32_t>(b), c});
  return {*this, result};
}

Word select(Word condition, Word if_true, Word if_false) {
  if (const auto known = condition.constant()) return *known != 0 ? if_true : if_false;
  if (if_true.constant() && if_true.constant() == if_false.constant()) return if_true;
  Builder& b = *condition.builder_;
  return b.emit(Opcode::Select, b.use(condition), b.use(if_true), b.use(if_false));
}

Word Builder::load(Word address, size_t offset, uint32_t width_bytes) {
  return emit(sized(Opcode::Load8, width_bytes), use(address), offset);
}

void Builder::store(Word address, size_t offset, Word value, uint32_t width_bytes) {
  append({sized(Opcode::Store8, width_bytes), 0, use(address), static_cast<uint32_t>(offset), use(value)});
}

Word Builder::call(uint64_t target, std::initializer_list<Word> arguments) {
  FIRN_ASSERT(arguments.size() <= ir::NativeCall::max_arguments);
  ir::NativeCall call{.target = target};
  for (Word argument : arguments) call.arguments[call.argument_count++] = use(argument);
  function_.calls.push_back(call);
  return emit(Opcode::Call, static_cast<uint32_t>(function_.calls.size() - 1));
}

Builder::StackSpace::StackSpace(Builder& builder, size_t size_bytes)
    : builder_(builder), offset_(builder.stack_top_), address_(builder.emit(Opcode::StackAddress, 0, offset_)) {
  builder.stack_top_ += (size_bytes + 15) & ~size_t{15};
  builder.function_.stack_bytes = std::max(builder.function_.stack_bytes, builder.stack_top_);
}

// It lies behind all other stack space, whose size only finish() knows. Until then its instruction is marked in `c`.
Word Builder::lasting_stack_space(size_t size_bytes) {
  const Word address = emit(Opcode::StackAddress, 0, lasting_bytes_, 1);
  lasting_bytes_ += (size_bytes + 15) & ~size_t{15};
  return address;
}

Label Builder::new_label() {
  blocks_.emplace_back();
  return static_cast<Label>(blocks_.size() - 1);
}

void Builder::place(Label label) {
  append({Opcode::Jump, 0, 0, raw(label)});
  start(label);
}

void Builder::jump(Label target) {
  append({Opcode::Jump, 0, 0, raw(target)});
  start(new_label());
}

void Builder::leave(Word result) {
  append({Opcode::Return, 0, use(result)});
  start(new_label());
}

void Builder::branch(Opcode opcode, Word condition, Label if_true, Label if_false) {
  if (const auto known = condition.constant()) {
    append({Opcode::Jump, 0, 0, raw(*known != 0 ? if_true : if_false)});
  } else {
    append({opcode, 0, use(condition), raw(if_true), raw(if_false)});
  }
}

void Builder::branch_off(Opcode opcode, Word condition, Label target) {
  if (condition.is(0)) return;
  const Label rest = new_label();
  branch(opcode, condition, target, rest);
  start(rest);
}

void Builder::jump_unless(Word condition, Label target) {
  if (condition.is(1)) return;
  const Label rest = new_label();
  branch(Opcode::Branch, condition, rest, target);
  start(rest);
}

void Builder::when(Word condition, Emit then) {
  if (condition.is(0)) return;
  block([&](Label end) {
    jump_unless(condition, end);
    then();
  });
}

void Builder::when(Word condition, Emit then, Emit otherwise) {
  block([&](Label end) {
    when(condition, [&] {
      then();
      jump(end);
    });
    if (!condition.is(1)) otherwise();
  });
}

void Builder::rarely(Word condition, Emit then) {
  if (condition.is(0)) return;
  const Label slow = new_label();
  const Label rest = new_label();
  branch(Opcode::BranchRarely, condition, slow, rest);
  start(slow);
  then();
  place(rest);
}

void Builder::block(FunctionRef<void(Label)> body) {
  const Label end = new_label();
  body(end);
  place(end);
}

void Builder::loop(FunctionRef<void(Label)> body) {
  block([&](Label end) {
    const Label top = new_label();
    place(top);
    body(end);
    jump(top);
  });
}

void Builder::count(Word begin, Word end, int64_t step, FunctionRef<void(Word)> body) {
  const Var position(*this, begin);
  loop([&](Label done) {
    jump_unless(position.peek() < end, done);
    body(position.peek());
    append({Opcode::Add, use(position.peek()), use(position.peek()), use(step)});
  });
}

void Builder::in_prologue(Emit body) {
  const Label resume = current_;
  start(prologue_end_);
  body();
  prologue_end_ = current_;
  start(resume);
}

// Skips blocks that only jump. The bound ends the walk in an empty endless loop.
Label Builder::destination(Label label) const {
  for (int hops = 0; hops < 32 && blocks_[raw(label)].front().opcode == Opcode::Jump; ++hops) {
    label = static_cast<Label>(blocks_[raw(label)].front().b);
  }
  return label;
}

// Values are mostly read after they are made, so one pass from the end finds whole chains of them.
void Builder::drop_unused_values() {
  std::pmr::vector<uint32_t> reads(function_.register_count, &memory_);
  const auto count_reads = [&](const ir::Instruction& instruction, int change) {
    ir::for_each_operand(function_, instruction, [&](char role, uint32_t index) {
      if (role >= 'a' && role <= 'c') reads[index] += change;
    });
  };
  for (const auto& block : blocks_) {
    for (const ir::Instruction& instruction : block) count_reads(instruction, 1);
  }
  for (size_t label = blocks_.size(); label-- > 0;) {
    auto& block = blocks_[label];
    auto kept = block.end();
    for (auto instruction = block.rbegin(); instruction != block.rend(); ++instruction) {
      if (ir::only_makes_value(instruction->opcode) && reads[instruction->d] == 0) {
        count_reads(*instruction, -1);
      } else {
        *--kept = *instruction;
      }
    }
    block.erase(block.begin(), kept);
  }
}

// Lays out the blocks that can be reached, and turns labels into positions.
ir::Function Builder::finish() {
  leave(0);
  start(prologue_end_);
  jump(body_);
  drop_unused_values();

  constexpr uint32_t unplaced = UINT32_MAX;
  std::vector<uint32_t> positions(blocks_.size(), unplaced);
  std::vector<ir::Instruction>& code = function_.code;
  const auto resolve = [&](uint32_t& target) { return target = raw(destination(static_cast<Label>(target))); };
  for (std::vector<uint32_t> pending{0}; !pending.empty();) {
    const uint32_t label = pending.back();
    pending.pop_back();
    if (positions[label] != unplaced) continue;
    positions[label] = static_cast<uint32_t>(code.size());
    code.insert(code.end(), blocks_[label].begin(), blocks_[label].end());
    ir::Instruction& last = code.back();
    if (last.opcode != Opcode::Return) pending.push_back(resolve(last.b));
    if (is_branch(last.opcode)) pending.push_back(resolve(last.c));
  }
  for (ir::Instruction& instruction : code) {
    if (instruction.opcode == Opcode::StackAddress && std::exchange(instruction.c, 0) != 0)
      instruction.b += function_.stack_bytes;
    if (is_branch(instruction.opcode)) instruction.c = positions[instruction.c];
    if (is_branch(instruction.opcode) || instruction.opcode == Opcode::Jump) instruction.b = positions[instruction.b];
  }
  function_.stack_bytes += lasting_bytes_;
  return std::move(function_);
}

}  // namespace firn::codegen
