#include "codegen/backend/assembler.hpp"

#include <cstring>

#include "common/ids.hpp"

namespace firn::codegen::x86 {
namespace {

using enum Register;
using Kind = Operand::Kind;

constexpr Register xmm0{0};
constexpr Register xmm1{1};

bool fits_32_bits(int64_t value) { return value == static_cast<int32_t>(value); }

}  // namespace

void Assembler::append(int64_t value, size_t size_bytes) {
  bytes_.append(reinterpret_cast<const char*>(&value), size_bytes);
}

// `field` is a register or a part of the opcode. A REX prefix is always there, so that every register has a low byte.
void Assembler::encode(Prefix prefix, std::initializer_list<uint8_t> opcode, uint8_t field, Operand operand) {
  const uint8_t base = raw(operand.base);
  if (prefix.legacy != 0) append(prefix.legacy, 1);
  append(0x40 | (prefix.wide ? 8 : 0) | field >> 3 << 2 | base >> 3, 1);
  bytes_.append(opcode.begin(), opcode.end());
  const bool is_near = operand.value == static_cast<int8_t>(operand.value);
  const int mode = operand.kind == Kind::Register ? 3 : is_near ? 1 : 2;
  append(mode << 6 | field % 8 << 3 | base % 8, 1);
  if (operand.kind == Kind::Register) return;
  if (base % 8 == raw(Rsp)) append(0x24, 1);  // This base can only be named together with "no index".
  append(operand.value, is_near ? 1 : 4);
}

Operand Assembler::without_immediate(Operand operand) {
  if (operand.kind != Kind::Immediate) return operand;
  move(Rcx, operand);
  return Rcx;
}

void Assembler::align(size_t alignment_bytes) {
  bytes_.resize((bytes_.size() / alignment_bytes + 1) * alignment_bytes, '\xcc');
}

void Assembler::move(Register target, Operand source) {
  if (source == target) return;
  if (source.kind != Kind::Immediate) return encode({}, {0x8b}, raw(target), source);
  if (fits_32_bits(source.value)) {
    encode({}, {0xc7}, 0, target);
    return append(source.value, 4);
  }
  append(0x48 | raw(target) >> 3, 1);
  append(0xb8 + raw(target) % 8, 1);
  append(source.value, 8);
}

void Assembler::move_if(Condition condition, Register target, Operand source) {
  encode({}, {0x0f, static_cast<uint8_t>(0x40 + raw(condition))}, raw(target), without_immediate(source));
}

void Assembler::load_signed(Register target, Operand memory, uint32_t width_bytes) {
  if (width_bytes == 1) return encode({}, {0x0f, 0xbe}, raw(target), memory);
  if (width_bytes == 2) return encode({}, {0x0f, 0xbf}, raw(target), memory);
  if (width_bytes == 4) return encode({}, {0x63}, raw(target), memory);
  move(target, memory);
}

void Assembler::load_address(Register target, Operand memory) { encode({}, {0x8d}, raw(target), memory); }

void Assembler::store(Operand target, Register source, uint32_t width_bytes) {
  if (target == source) return;
  if (width_bytes == 1) return encode({.wide = false}, {0x88}, raw(source), target);
  if (width_bytes == 2) return encode({0x66, false}, {0x89}, raw(source), target);
  encode({.wide = width_bytes == 8}, {0x89}, raw(source), target);
}

void Assembler::set_if(Condition condition, Register target) {
  encode({.wide = false}, {0x0f, static_cast<uint8_t>(0x90 + raw(condition))}, 0, target);
  encode({.wide = false}, {0x0f, 0xb6}, raw(target), target);
}

void Assembler::prefetch(Operand memory) { encode({.wide = false}, {0x0f, 0x18}, 1, memory); }

void Assembler::apply(Arithmetic operation, Register target, Operand source) {
  if (source.kind == Kind::Immediate && fits_32_bits(source.value)) {
    encode({}, {0x81}, raw(operation), target);
    return append(source.value, 4);
  }
  encode({}, {static_cast<uint8_t>(raw(operation) * 8 + 3)}, raw(target), without_immediate(source));
}

void Assembler::multiply(Register target, Operand source) {
  encode({}, {0x0f, 0xaf}, raw(target), without_immediate(source));
}

void Assembler::shift(Shift direction, Register target, Operand count) {
  if (count.kind == Kind::Immediate) {
    encode({}, {0xc1}, raw(direction), target);
    return append(count.value, 1);
  }
  move(Rcx, count);
  encode({}, {0xd3}, raw(direction), target);
}

// Many processors divide 32 bits three times as fast as 64.
void Assembler::divide() {
  move(Rdx, Rax);
  apply(Arithmetic::Or, Rdx, Rcx);
  shift(Shift::Right, Rdx, Operand(32));
  const size_t if_wide = jump_if(Condition::NotEqual);
  encode({.wide = false}, {0xf7}, 6, Rcx);
  const size_t when_done = jump();
  aim(if_wide, position());
  bytes_ += "\x48\x99";  // Extends the sign of rax into rdx.
  encode({}, {0xf7}, 7, Rcx);
  aim(when_done, position());
}

void Assembler::fetch_floats() {
  encode({0x66}, {0x0f, 0x6e}, raw(xmm0), Rax);
  encode({0x66}, {0x0f, 0x6e}, raw(xmm1), Rcx);
}

void Assembler::take_float() { encode({0x66}, {0x0f, 0x7e}, raw(xmm0), Rax); }

void Assembler::apply(FloatArithmetic operation) {
  fetch_floats();
  encode({0xf2, false}, {0x0f, raw(operation)}, raw(xmm0), xmm1);
  take_float();
}

void Assembler::test(FloatTest test) {
  fetch_floats();
  encode({0xf2, false}, {0x0f, 0xc2}, raw(xmm0), xmm1);
  append(raw(test), 1);
  take_float();
  apply(Arithmetic::And, Rax, Operand(1));
}

void Assembler::int_to_float() {
  encode({0xf2}, {0x0f, 0x2a}, raw(xmm0), Rax);
  take_float();
}

void Assembler::load_float32(Operand memory) {
  encode({0xf3, false}, {0x0f, 0x5a}, raw(xmm0), memory);
  take_float();
}

void Assembler::push(Register source) { encode({.wide = false}, {0xff}, 6, source); }
void Assembler::pop(Register target) { encode({.wide = false}, {0x8f}, 0, target); }
void Assembler::call(Register target) { encode({.wide = false}, {0xff}, 2, target); }

size_t Assembler::jump() {
  append(0xe9, 5);
  return position();
}

size_t Assembler::jump_if(Condition condition) {
  append((0x80 + raw(condition)) << 8 | 0x0f, 6);
  return position();
}

void Assembler::aim(size_t jump, size_t target) {
  const auto distance = static_cast<int32_t>(target - jump);
  std::memcpy(&bytes_[jump - sizeof distance], &distance, sizeof distance);
}

}  // namespace firn::codegen::x86
