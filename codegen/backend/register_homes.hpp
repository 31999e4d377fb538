// Decides where the baseline compiler keeps each register of a function, in time linear in its length. A value that
// lives within one straight stretch of code, with no call in it, borrows a machine register; the few most used of the
// others own one; the rest are on the stack. rax, rcx, rdx and r15 are left to the compiler.
#pragma once

#include <array>
#include <vector>

#include "codegen/backend/assembler.hpp"
#include "codegen/ir/ir.hpp"

namespace firn::codegen {

struct RegisterHomes {
  // Those that calls preserve.
  static constexpr std::array owned = {x86::Register::Rbx, x86::Register::Rbp, x86::Register::R12, x86::Register::R13,
                                       x86::Register::R14};

  explicit RegisterHomes(const ir::Function& function);

  std::vector<x86::Operand> homes;  // A constant's is its value.
  std::vector<uint32_t> reads;      // How many instructions read each.
  uint32_t stack_bytes;             // The function's own, and then the homes.
};

}  // namespace firn::codegen
