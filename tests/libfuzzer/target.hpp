// What the targets share. A target passes if it neither crashes nor meets an internal error; refusing its input is
// fine.
#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "common/error.hpp"
#include "common/function_ref.hpp"

namespace firn::fuzzing {

// Each target defines it.
void run(std::string_view input);

// Takes a choice from the front of the input.
inline size_t choose(std::string_view& input, size_t count) {
  if (input.empty()) return 0;
  const size_t choice = static_cast<uint8_t>(input.front()) % count;
  input.remove_prefix(1);
  return choice;
}

inline void require(bool holds, std::string_view what) {
  if (holds) return;
  fmt::print(stderr, "violated: {}\n", what);
  std::abort();
}

// False if `work` refused its input.
inline bool accepts(FunctionRef<void()> work) {
  try {
    work();
    return true;
  } catch (const SqlError& error) {
    require(error.state() != SqlState::InternalError, error.what());
    return false;
  }
}

}  // namespace firn::fuzzing

// NOLINTNEXTLINE(misc-definitions-in-headers): each program includes it once.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  firn::fuzzing::accepts([&] { firn::fuzzing::run({reinterpret_cast<const char*>(data), size}); });
  return 0;
}
