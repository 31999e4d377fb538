// The life of the compiler process, from just after the fork.
#pragma once

#include <span>

#include <sys/types.h>

namespace firn::codegen {

class RequestBoard;

// Answers the board's requests with code in `code_region` until the process `server` ends.
[[noreturn]] void run_compiler_process(pid_t server, RequestBoard& board, std::span<char> code_region);

}  // namespace firn::codegen
