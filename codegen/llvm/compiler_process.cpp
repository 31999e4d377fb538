#include "codegen/llvm/compiler_process.hpp"

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <optional>
#include <utility>

#include <fcntl.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "codegen/llvm/linker.hpp"
#include "codegen/llvm/object_compiler.hpp"
#include "codegen/llvm/request_board.hpp"

namespace firn::codegen {
namespace {

// Touching new memory costs more than compiling a small module, so the heap keeps this much between modules.
constexpr int kept_heap_bytes = 32 << 20;
constexpr useconds_t restart_pause_us = 50'000;

// Standard error stays, for LLVM's last words.
void close_inherited_files() {
  const int nothing = open("/dev/null", O_RDWR);
  dup2(nothing, STDIN_FILENO);
  dup2(nothing, STDOUT_FILENO);
  closefrom(STDERR_FILENO + 1);
}

void end_with(pid_t parent, const char* name) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) std::_Exit(EXIT_SUCCESS);
  prctl(PR_SET_NAME, name);
}

void detach_from(pid_t server) {
  end_with(server, "firn-keeper");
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

// What one compiler leaves to the next, in memory that they share with their keeper.
struct Legacy {
  Linker linker;
  std::optional<RequestBoard::Ticket> in_progress;
};

[[noreturn]] void answer_requests(RequestBoard& board, Legacy& legacy) {
  mallopt(M_TRIM_THRESHOLD, kept_heap_bytes);
  mallopt(M_MMAP_THRESHOLD, kept_heap_bytes);
  try {
    const ObjectCompiler compiler;
    while (true) {
      const RequestBoard::Ticket ticket = legacy.in_progress.emplace(board.next_request());
      board.finish(ticket, compile(board.module_bytes(ticket), compiler, legacy.linker));
      legacy.in_progress.reset();
    }
  } catch (const std::exception& error) {
    report(error);
  }
  std::_Exit(EXIT_FAILURE);
}

}  // namespace

// The server cannot fork another compiler once it has threads and data, so this small process does.
void run_compiler_process(pid_t server, RequestBoard& board, std::span<char> code_region) {
  detach_from(server);
  void* page = mmap(nullptr, sizeof(Legacy), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  // No process can both write and run the region.
  if (page == MAP_FAILED || mprotect(code_region.data(), code_region.size(), PROT_READ | PROT_WRITE) != 0)
    std::_Exit(EXIT_FAILURE);
  Legacy& legacy = *new (page) Legacy{Linker(code_region)};
  board.open();
  const pid_t keeper = getpid();
  while (true) {
    const pid_t compiler = fork();
    if (compiler == 0) {
      end_with(keeper, "firn-compiler");
      answer_requests(board, legacy);
    }
    int status = 0;
    // One that gives up of its own accord would do so again.
    if (compiler < 0 || waitpid(compiler, &status, 0) < 0 || WIFEXITED(status)) std::_Exit(EXIT_FAILURE);
    std::fprintf(stderr, "firn: the compiler process died of signal %d, and is replaced\n", WTERMSIG(status));
    // That module may be what killed it.
    if (const auto ticket = std::exchange(legacy.in_progress, std::nullopt)) board.finish(*ticket, board.code(*ticket));
    usleep(restart_pause_us);
  }
}

}  // namespace firn::codegen
