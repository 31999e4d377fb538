// The RequestBoard is the shared memory through which any of the server's processes asks the compiler process for code.
// Every step is one atomic write, so a process may be killed at any point; at worst it wastes one request.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <string_view>

#include <pthread.h>
#include <semaphore.h>

#include "codegen/backend/native_code.hpp"

namespace firn::codegen {

// Lives in zeroed memory of which only the parts in use are ever touched.
class RequestBoard {
 public:
  using Ticket = NativeCompiler::Ticket;

  RequestBoard();

  // For the server's processes.
  Ticket post(std::string_view module_bytes);
  const NativeFunction* code(Ticket ticket) const;
  // Sleeps until the request is done, the compiler is gone, or the time is up. False in the last case.
  bool await(Ticket ticket, std::chrono::milliseconds timeout);
  bool has_compiler();
  bool has_opened() const { return opened_.load(); }

  // For the compiler process. It counts as gone when the thread that called open() ends.
  void open();
  // Blocks until there is one; the oldest first.
  Ticket next_request();
  std::string_view module_bytes(Ticket ticket) const;
  // Null is a failure.
  void finish(Ticket ticket, const NativeFunction* code);

 private:
  static constexpr uint32_t max_requests = 1 << 16;
  static constexpr size_t inbox_bytes = size_t{1} << 30;
  static constexpr size_t page_bytes = 4096;

  enum class Stage : uint32_t { Drafted, Queued, Done };
  struct Request {
    std::array<uint64_t, 2> fingerprint;
    uint64_t offset;
    uint64_t size_bytes;
    // Plain fields behind atomic_ref, because constructing atomics would touch every page.
    const NativeFunction* code;
    Stage stage;
  };

  uint32_t draft(const std::array<uint64_t, 2>& fingerprint, std::string_view module_bytes);

  pthread_mutex_t life_{};  // Robust, and held by the compiler.
  sem_t posted_{};
  std::atomic<bool> opened_ = false;
  std::atomic<bool> gone_ = false;
  std::atomic<uint32_t> request_count_ = 1;  // Request 0 is the one that has failed from the start.
  std::atomic<uint64_t> inbox_used_bytes_ = 0;
  uint32_t first_unfinished_ = 0;

  mutable std::array<Request, max_requests> requests_;
  std::array<uint32_t, size_t{2} * max_requests> by_fingerprint_;  // Open addressing; 0 is free.
  alignas(page_bytes) std::array<char, inbox_bytes> inbox_;
};

}  // namespace firn::codegen
