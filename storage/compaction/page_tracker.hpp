// Two ways to learn from the memory management unit which pages have been written.
#pragma once

#include <memory>
#include <span>

namespace firn::storage {

class PageTracker {
 public:
  virtual ~PageTracker() = default;
  // How much of the memory has been written since the last call for it; all of it, the first time or after a failure.
  // It is private, anonymous, and aligned to 64 KiB at both ends. Nobody writes it during the call.
  virtual double written_share(std::span<char> memory) = 0;
};

// With userfaultfd's asynchronous write protection and PAGEMAP_SCAN. Null before Linux 6.7, or where they are
// forbidden.
std::unique_ptr<PageTracker> kernel_page_tracker();
// With mprotect(). It takes over SIGSEGV for the life of the process, and passes on the faults that are not its own.
std::unique_ptr<PageTracker> protecting_page_tracker();

}  // namespace firn::storage
