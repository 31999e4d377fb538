// Counts one level of calls for as long as it lives, and bounds the stack that they take together.
#pragma once

#include <bit>

#include "codegen/host.hpp"

namespace firn::codegen {

class CallLevel {
 public:
  explicit CallLevel(Host& host) : host_(host) {
    // Threads have 8 MB, and the innermost routine may still have to be parsed and planned.
    constexpr size_t most_stack_bytes = 2 << 20;
    const auto here = std::bit_cast<uintptr_t>(__builtin_frame_address(0));
    if (host.call_depth == 0) host.outermost_call = here;
    if (host.outermost_call - here > most_stack_bytes) {
      throw SqlError(SqlState::StatementTooComplex, "stack depth limit exceeded");
    }
    ++host.call_depth;
  }
  CallLevel(const CallLevel&) = delete;
  ~CallLevel() { --host_.call_depth; }

 private:
  Host& host_;
};

}  // namespace firn::codegen
