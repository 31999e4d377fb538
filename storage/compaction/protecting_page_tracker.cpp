// Memory is protected in stripes, not pages, since each change of protection splits a mapping and a process may only
// have about 65,000.
#include <array>
#include <atomic>
#include <csignal>
#include <cstdint>

#include <sys/mman.h>

#include "storage/compaction/page_tracker.hpp"

namespace firn::storage {
namespace {

constexpr uintptr_t stripe_bytes = 64 << 10;
constexpr uintptr_t stripes_per_area = 32;
constexpr uintptr_t area_bytes = stripe_bytes * stripes_per_area;

// The signal handler reads these, so they are in a fixed table without locks. An entry is never removed.
struct WatchedArea {
  std::atomic<uintptr_t> start;
  std::atomic<uint32_t> protected_stripes;
};
std::array<WatchedArea, 1 << 16> watched_areas;
struct sigaction earlier_handler;

// Null if it is not there and cannot be added.
WatchedArea* find_area(uintptr_t address, bool adds) {
  constexpr size_t longest_search = 64;
  const uintptr_t start = address / area_bytes * area_bytes;
  for (size_t step = 0; step < longest_search; ++step) {
    WatchedArea& area = watched_areas[(start / area_bytes + step) % watched_areas.size()];
    uintptr_t found = 0;
    if (adds) area.start.compare_exchange_strong(found, start);
    if (area.start == start) return &area;
  }
  return nullptr;
}

uint32_t stripe_bit(uintptr_t address) { return uint32_t{1} << address / stripe_bytes % stripes_per_area; }

bool allow_writes(char* address, uintptr_t size_bytes) {
  return mprotect(address - reinterpret_cast<uintptr_t>(address) % size_bytes, size_bytes, PROT_READ | PROT_WRITE) == 0;
}

void on_fault(int /*signal*/, siginfo_t* fault, void* /*context*/) {
  auto* address = static_cast<char*>(fault->si_addr);
  const auto number = reinterpret_cast<uintptr_t>(address);
  if (WatchedArea* area = fault->si_code == SEGV_ACCERR ? find_area(number, false) : nullptr) {
    area->protected_stripes &= ~stripe_bit(number);
    if (allow_writes(address, stripe_bytes)) return;
    area->protected_stripes = 0;
    if (allow_writes(address, area_bytes)) return;
  }
  // The instruction runs again, and faults again.
  sigaction(SIGSEGV, &earlier_handler, nullptr);
}

class ProtectingPageTracker final : public PageTracker {
 public:
  double written_share(std::span<char> memory) override {
    size_t written_bytes = 0;
    for (size_t offset = 0; offset < memory.size(); offset += stripe_bytes) {
      const auto address = reinterpret_cast<uintptr_t>(memory.data() + offset);
      WatchedArea* area = find_area(address, true);
      if (area == nullptr) return 1;
      if ((area->protected_stripes.fetch_or(stripe_bit(address)) & stripe_bit(address)) == 0)
        written_bytes += stripe_bytes;
    }
    if (mprotect(memory.data(), memory.size(), PROT_READ) != 0) return 1;
    return static_cast<double>(written_bytes) / static_cast<double>(memory.size());
  }
};

}  // namespace

std::unique_ptr<PageTracker> protecting_page_tracker() {
  struct sigaction current{};
  sigaction(SIGSEGV, nullptr, &current);
  if (current.sa_sigaction != on_fault) {
    struct sigaction action{};
    action.sa_sigaction = on_fault;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    sigaction(SIGSEGV, &action, &earlier_handler);
  }
  return std::make_unique<ProtectingPageTracker>();
}

}  // namespace firn::storage
