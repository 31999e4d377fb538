#include "codegen/backend/register_homes.hpp"

#include <algorithm>

#include "common/ids.hpp"

namespace firn::codegen {
namespace {

using x86::Register;

// Whether the code can get to each position other than from the one before.
std::vector<bool> find_entries(const ir::Function& function) {
  std::vector<bool> is_entry(function.code.size());
  for (uint32_t position = 0; position < function.code.size(); ++position) {
    for_each_operand(function, function.code[position], [&](char role, uint32_t target) {
      if ((role == 't' || role == 'f') && target != position + 1) is_entry[target] = true;
    });
  }
  return is_entry;
}

struct Lifetime {
  static constexpr uint32_t nowhere = UINT32_MAX;

  uint32_t stretch = nowhere;
  uint32_t last_position = 0;
  uint32_t reads = 0;
  bool is_local = false;
  bool has_home = false;
};

std::vector<Lifetime> find_lifetimes(const ir::Function& function) {
  const std::vector<bool> is_entry = find_entries(function);
  std::vector<Lifetime> lifetimes(function.register_count);
  lifetimes[0].stretch = lifetimes[1].stretch = 0;  // The arguments come from outside.
  uint32_t stretch = 1;
  for (uint32_t position = 0; position < function.code.size(); ++position) {
    const ir::Instruction& instruction = function.code[position];
    if (is_entry[position] || instruction.opcode == ir::Opcode::Call) ++stretch;
    for_each_operand(function, instruction, [&](char role, uint32_t index) {
      if (role < 'a' || role > 'd') return;
      Lifetime& lifetime = lifetimes[index];
      lifetime.is_local =
          role == 'd' ? lifetime.stretch == Lifetime::nowhere : lifetime.is_local && lifetime.stretch == stretch;
      lifetime.stretch = stretch;
      lifetime.last_position = position;
      lifetime.reads += role == 'd' ? 0 : 1;
    });
  }
  return lifetimes;
}

void lend_registers(const ir::Function& function, std::vector<Lifetime>& lifetimes, std::vector<x86::Operand>& homes) {
  struct Loan {
    Register lent;
    uint32_t until_position = 0;
  };
  Loan loans[] = {{Register::Rsi}, {Register::Rdi}, {Register::R8}, {Register::R9}, {Register::R10}, {Register::R11}};
  for (uint32_t position = 0; position < function.code.size(); ++position) {
    const ir::Instruction& instruction = function.code[position];
    if (ir::operands_of(instruction.opcode).front() != 'd' || !lifetimes[instruction.d].is_local) continue;
    Loan* loan = std::ranges::find_if(loans, [&](const Loan& each) { return each.until_position <= position; });
    if (loan == std::end(loans)) continue;
    loan->until_position = lifetimes[instruction.d].last_position;
    lifetimes[instruction.d].has_home = true;
    homes[instruction.d] = loan->lent;
  }
}

}  // namespace

RegisterHomes::RegisterHomes(const ir::Function& function)
    : homes(function.register_count), stack_bytes((function.stack_bytes + 7) & ~7U) {
  std::vector<Lifetime> lifetimes = find_lifetimes(function);
  for (const auto [index, value] : function.constants) {
    homes[index] = x86::Operand(value);
    lifetimes[index].has_home = true;
  }
  lend_registers(function, lifetimes, homes);

  std::vector<uint32_t> rest;
  for (uint32_t index = 0; index < lifetimes.size(); ++index) {
    reads.push_back(lifetimes[index].reads);
    if (!lifetimes[index].has_home && lifetimes[index].stretch != Lifetime::nowhere) rest.push_back(index);
  }
  const auto owners = static_cast<ptrdiff_t>(std::min(rest.size(), owned.size()));
  std::ranges::partial_sort(rest, rest.begin() + owners, std::greater(), [&](uint32_t index) { return reads[index]; });
  for (size_t rank = 0; rank < rest.size(); ++rank) {
    homes[rest[rank]] = rank < owned.size() ? owned[rank] : x86::Operand(Register::Rsp, (stack_bytes += 8) - 8);
  }
}

}  // namespace firn::codegen
