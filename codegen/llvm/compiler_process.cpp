#include "codegen/llvm/compiler_process.hpp"

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <exception>

#include <fcntl.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "codegen/llvm/linker.hpp"
#include "codegen/llvm/object_compiler.hpp"
#include "codegen/llvm/request_board.hpp"

namespace firn::codegen {
namespace {

// Touching new memory costs more than compiling a small module, so the heap keeps this much between modules.
constexpr int kept_heap_bytes = 32 << 20;

// Standard error stays, for LLVM's last words.
void close_inherited_files() {
  const int nothing = open("/dev/null", O_RDWR);
  dup2(nothing, STDIN_FILENO);
  dup2(nothing, STDOUT_FILENO);
  closefrom(STDERR_FILENO + 1);
}

void detach_from(pid_t server) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != server) std::_Exit(EXIT_SUCCESS);
  prctl(PR_SET_NAME, "firn-compiler");
  for (int number = 1; number < NSIG; ++number) std::signal(number, SIG_DFL);
  // These reach the whole process group, and what they mean is for the server to decide.
  for (int number : {SIGHUP, SIGINT, SIGTERM, SIGPIPE}) std::signal(number, SIG_IGN);
  close_inherited_files();
}

void report(const std::exception& error) {
  std::fprintf(stderr, "firn: could not make machine code: %s\n", error.what());
}

const NativeFunction* compile(std::string_view module_bytes, const ObjectCompiler& compiler, Linker& linker) {
  try {
    const ir::Module module = ir::deserialize(module_bytes);
    std::vector<std::string> names(module.functions.size());
    for (size_t i = 0; i < names.size(); ++i) names[i] = ObjectCompiler::symbol_name(i);
    return linker.link(compiler.compile(module), names);
  } catch (const std::exception& error) {
    report(error);
    return nullptr;
  }
}

}  // namespace

void run_compiler_process(pid_t server, RequestBoard& board, std::span<char> code_region) {
  detach_from(server);
  // No process can both write and run the region.
  if (mprotect(code_region.data(), code_region.size(), PROT_READ | PROT_WRITE) != 0) std::_Exit(EXIT_FAILURE);
  board.open();
  mallopt(M_TRIM_THRESHOLD, kept_heap_bytes);
  mallopt(M_MMAP_THRESHOLD, kept_heap_bytes);
  try {
    const ObjectCompiler compiler;
    Linker linker(code_region);
    while (true) {
      const RequestBoard::Ticket ticket = board.next_request();
      board.finish(ticket, compile(board.module_bytes(ticket), compiler, linker));
    }
  } catch (const std::exception& error) {
    report(error);
  }
  std::_Exit(EXIT_FAILURE);
}

}  // namespace firn::codegen
