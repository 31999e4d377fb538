#include "codegen/backend/native_code.hpp"

#include <cerrno>
#include <csignal>
#include <new>
#include <system_error>

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "codegen/llvm/compiler_process.hpp"
#include "codegen/llvm/request_board.hpp"

namespace firn::codegen {
namespace {

constexpr size_t code_region_bytes = 256 << 20;
constexpr std::chrono::milliseconds interrupt_check_interval{5};
constexpr useconds_t start_poll_us = 200;

// Zeroed memory that forked children share, and that costs nothing until it is touched.
class SharedMemory {
 public:
  SharedMemory(size_t size_bytes, int protection) {
    void* start = mmap(nullptr, size_bytes, protection, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED)
      throw std::system_error(errno, std::generic_category(), "could not map the compiler's memory");
    madvise(start, size_bytes, MADV_DONTDUMP);
    bytes_ = {static_cast<char*>(start), size_bytes};
  }
  SharedMemory(const SharedMemory&) = delete;
  SharedMemory& operator=(const SharedMemory&) = delete;
  ~SharedMemory() { munmap(bytes_.data(), bytes_.size()); }

  std::span<char> bytes() const { return bytes_; }

 private:
  std::span<char> bytes_;
};

}  // namespace

struct NativeCompiler::State {
  SharedMemory code{code_region_bytes, PROT_READ | PROT_EXEC};
  SharedMemory board_memory{sizeof(RequestBoard), PROT_READ | PROT_WRITE};
  RequestBoard& board = *new (board_memory.bytes().data()) RequestBoard;
  pid_t server = getpid();
  pid_t compiler = -1;
};

NativeCompiler::NativeCompiler() : state_(std::make_unique<State>()) {
  state_->compiler = fork();
  if (state_->compiler == 0) run_compiler_process(state_->server, state_->board, state_->code.bytes());
  // From here on, a board without a compiler means that there never will be one.
  while (state_->compiler > 0 && !state_->board.has_opened()) {
    if (waitpid(state_->compiler, nullptr, WNOHANG) != 0) state_->compiler = -1;
    usleep(start_poll_us);
  }
}

NativeCompiler::~NativeCompiler() {
  if (getpid() != state_->server || state_->compiler < 0) return;
  // If it has died and been reaped, its id may belong to a stranger by now.
  if (waitpid(state_->compiler, nullptr, WNOHANG) != 0) return;
  kill(state_->compiler, SIGKILL);
  waitpid(state_->compiler, nullptr, 0);
}

NativeCompiler::Ticket NativeCompiler::request(const ir::Module& module) {
  return state_->board.post(ir::serialize(module));
}

const NativeFunction* NativeCompiler::poll(Ticket ticket) const noexcept { return state_->board.code(ticket); }

const NativeFunction* NativeCompiler::wait(Ticket ticket, const std::function<void()>& check_interrupts) const {
  while (!state_->board.await(ticket, interrupt_check_interval)) check_interrupts();
  return poll(ticket);
}

}  // namespace firn::codegen
