#include "engine/snapshot/child_process.hpp"

#include <cerrno>
#include <csignal>
#include <fstream>
#include <thread>
#include <vector>

#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/memory/scratch_pool.hpp"

namespace firn::engine {
namespace {

// Every transaction stands still for this long if some statement does not leave the gate.
constexpr std::chrono::milliseconds gate_patience(50);
constexpr int gate_tries = 4;
// Transactions get about nine tenths of a core that they share with the child, which also has it while they wait.
constexpr int child_niceness = 10;
constexpr int child_socket = 3;

struct Children {
  std::mutex mutex;
  std::vector<pid_t> killed;
  ChildProcess::Census census;
} children;

[[noreturn]] void become_child(ForkGate& gate, pid_t parent, int socket, const std::atomic<bool>& cancelled,
                               ChildProcess::Main main) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent || dup2(socket, child_socket) < 0) _exit(EXIT_FAILURE);
  closefrom(child_socket + 1);
  std::signal(SIGTERM, SIG_DFL);
  std::signal(SIGINT, SIG_IGN);
  setpriority(PRIO_PROCESS, 0, std::min(getpriority(PRIO_PROCESS, 0) + child_niceness, 19));
  gate.reset_in_child();
  scratch::forget_after_fork();
  try {
    const ForkGate::Inside inside(gate);
    main(Channel(child_socket), cancelled);
  } catch (...) {
    _exit(EXIT_FAILURE);
  }
  _exit(EXIT_SUCCESS);
}

bool write_all(int socket, std::string_view bytes, int flags) {
  while (!bytes.empty()) {
    const ssize_t written = ::send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL | flags);
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(written);
  }
  return true;
}

}  // namespace

bool Channel::send(std::string_view message) const {
  const uint64_t size = message.size();
  return write_all(socket_, {reinterpret_cast<const char*>(&size), sizeof size}, MSG_MORE) &&
         write_all(socket_, message, 0);
}

bool Channel::read_exactly(char* bytes, size_t size) const {
  for (size_t done = 0; done < size;) {
    const ssize_t got = read(socket_, bytes + done, size - done);
    if (got == 0 || (got < 0 && errno != EINTR)) return false;
    if (got > 0) done += got;
  }
  return true;
}

std::optional<std::string> Channel::receive() const {
  uint64_t size = 0;
  if (!read_exactly(reinterpret_cast<char*>(&size), sizeof size)) return std::nullopt;
  std::string message(size, '\0');
  return read_exactly(message.data(), size) ? std::optional(std::move(message)) : std::nullopt;
}

std::optional<std::string> Channel::receive(FunctionRef<void()> while_waiting) const {
  constexpr int interval_ms = 10;
  for (pollfd readable{socket_, POLLIN, 0}; poll(&readable, 1, interval_ms) <= 0;) while_waiting();
  return receive();
}

std::unique_ptr<ChildProcess> ChildProcess::start(ForkGate& gate, FunctionRef<void()> prepare, Main main) {
  std::unique_ptr<ChildProcess> child(new ChildProcess);
  void* page = mmap(nullptr, sizeof(std::atomic<bool>), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED) return nullptr;
  child->cancelled_ = new (page) std::atomic<bool>(false);
  int sockets[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0) return nullptr;
  child->channel_ = Channel(sockets[0]);
  struct CloseOtherEnd {
    int socket;
    ~CloseOtherEnd() { close(socket); }
  } const other_end{sockets[1]};

  const pid_t parent = getpid();
  const auto fork_now = [&] {
    prepare();
    const Clock::time_point start = Clock::now();
    child->pid_ = fork();
    if (child->pid_ == 0) become_child(gate, parent, other_end.socket, *child->cancelled_, main);
    child->fork_time_ = Clock::now() - start;
  };
  for (int tries = 1; !gate.while_closed(gate_patience, fork_now) && tries < gate_tries; ++tries) {
    const ForkGate::Outside outside(gate);
    std::this_thread::sleep_for(gate_patience);
  }
  if (child->pid_ <= 0) return nullptr;
  const std::lock_guard lock(children.mutex);
  ++children.census.started;
  ++children.census.unreaped;
  return child;
}

ChildProcess::~ChildProcess() {
  if (channel_.socket() >= 0) close(channel_.socket());
  if (cancelled_ != nullptr) munmap(cancelled_, sizeof *cancelled_);
  if (pid_ <= 0) return;
  kill();
  const std::lock_guard lock(children.mutex);
  children.killed.push_back(pid_);
}

void ChildProcess::kill() const { ::kill(pid_, SIGKILL); }

uint64_t ChildProcess::private_bytes() const {
  std::ifstream summary("/proc/" + std::to_string(pid_) + "/smaps_rollup");
  uint64_t size_kb = 0;
  for (std::string word; summary >> word;) {
    if (word == "Private_Dirty:") summary >> size_kb;
  }
  return size_kb << 10;
}

void ChildProcess::reap() {
  const std::lock_guard lock(children.mutex);
  const size_t reaped = std::erase_if(children.killed, [](pid_t pid) { return waitpid(pid, nullptr, WNOHANG) != 0; });
  children.census.unreaped -= reaped;
  if (reaped > 0) children.census.last_reaped_at = Clock::now();
}

ChildProcess::Census ChildProcess::census() {
  const std::lock_guard lock(children.mutex);
  return children.census;
}

}  // namespace firn::engine
