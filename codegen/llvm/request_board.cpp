#include "codegen/llvm/request_board.hpp"

#include <algorithm>
#include <cerrno>
#include <climits>

#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <xxhash.h>

#include "common/ids.hpp"

namespace firn::codegen {

RequestBoard::RequestBoard() {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&life_, &attributes);
  pthread_mutexattr_destroy(&attributes);
  sem_init(&posted_, 1, 0);
  requests_[0] = {.stage = Stage::Done};
}

// Returns 0 if there is no room.
uint32_t RequestBoard::draft(const std::array<uint64_t, 2>& fingerprint, std::string_view module_bytes) {
  if (gone_.load() || request_count_.load() >= max_requests) return 0;
  // Whole pages, so that finish() can give them back.
  const uint64_t offset = inbox_used_bytes_.fetch_add(module_bytes.size() + -module_bytes.size() % page_bytes);
  if (offset + module_bytes.size() > inbox_bytes) return 0;
  const uint32_t index = request_count_.fetch_add(1);
  if (index >= max_requests) return 0;
  std::ranges::copy(module_bytes, inbox_.data() + offset);
  Request& request = requests_[index];
  request.fingerprint = fingerprint;
  request.offset = offset;
  request.size_bytes = module_bytes.size();
  return index;
}

RequestBoard::Ticket RequestBoard::post(std::string_view module_bytes) {
  const XXH128_hash_t hash = XXH3_128bits(module_bytes.data(), module_bytes.size());
  const std::array<uint64_t, 2> fingerprint = {hash.low64, hash.high64};
  uint32_t drafted = 0;
  uint32_t found = 0;
  for (size_t place = hash.low64; found == 0 || requests_[found].fingerprint != fingerprint; ++place) {
    const std::atomic_ref slot(by_fingerprint_[place % by_fingerprint_.size()]);
    found = slot.load();
    if (found != 0) continue;
    if (drafted == 0) drafted = draft(fingerprint, module_bytes);
    if (drafted == 0) return Ticket{0};
    if (slot.compare_exchange_strong(found, drafted)) found = drafted;
  }
  if (drafted != 0 && drafted != found) finish(Ticket{drafted}, nullptr);
  // Everyone who finds a request pushes it on, in case its author was killed halfway.
  Stage stage = Stage::Drafted;
  std::atomic_ref(requests_[found].stage).compare_exchange_strong(stage, Stage::Queued);
  if (stage != Stage::Done) sem_post(&posted_);
  return Ticket{found};
}

const NativeFunction* RequestBoard::code(Ticket ticket) const {
  return std::atomic_ref(requests_[raw(ticket)].code).load(std::memory_order_acquire);
}

bool RequestBoard::await(Ticket ticket, std::chrono::milliseconds timeout) {
  Stage& stage = requests_[raw(ticket)].stage;
  const auto is_done = [&] { return std::atomic_ref(stage).load() == Stage::Done; };
  if (is_done()) return true;
  const timespec time{timeout.count() / 1000, timeout.count() % 1000 * 1'000'000};
  syscall(SYS_futex, &stage, FUTEX_WAIT, Stage::Queued, &time);
  return is_done() || !has_compiler();
}

bool RequestBoard::has_compiler() {
  if (gone_.load()) return false;
  const int outcome = pthread_mutex_trylock(&life_);
  if (outcome == EBUSY) return true;
  gone_.store(true);
  if (outcome == 0 || outcome == EOWNERDEAD) pthread_mutex_unlock(&life_);
  return false;
}

void RequestBoard::open() {
  pthread_mutex_lock(&life_);
  opened_.store(true);
}

RequestBoard::Ticket RequestBoard::next_request() {
  while (true) {
    const uint32_t count = std::min(request_count_.load(), max_requests);
    for (uint32_t index = first_unfinished_; index < count; ++index) {
      const Stage stage = std::atomic_ref(requests_[index].stage).load();
      if (stage == Stage::Queued) return Ticket{index};
      if (stage == Stage::Done && index == first_unfinished_) ++first_unfinished_;
    }
    sem_wait(&posted_);
  }
}

std::string_view RequestBoard::module_bytes(Ticket ticket) const {
  const Request& request = requests_[raw(ticket)];
  return {inbox_.data() + request.offset, request.size_bytes};
}

void RequestBoard::finish(Ticket ticket, const NativeFunction* code) {
  Request& request = requests_[raw(ticket)];
  std::atomic_ref(request.code).store(code, std::memory_order_release);
  std::atomic_ref(request.stage).store(Stage::Done);
  syscall(SYS_futex, &request.stage, FUTEX_WAKE, INT_MAX);
  madvise(inbox_.data() + request.offset, request.size_bytes, MADV_REMOVE);
}

}  // namespace firn::codegen
