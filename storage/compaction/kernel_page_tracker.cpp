#include <array>
#include <cstdint>

#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "storage/compaction/page_tracker.hpp"

namespace firn::storage {
namespace {

// Linux 6.7's interface, which is newer than Debian 12's headers.
constexpr uint64_t feature_protect_unpopulated = 1 << 13;
constexpr uint64_t feature_protect_asynchronously = 1 << 15;
constexpr uint64_t scan_protects_matches = 1 << 0;
constexpr uint64_t page_is_written = 1 << 1;

struct PageRegion {
  uint64_t start;
  uint64_t end;
  uint64_t categories;
};

struct PageScan {
  uint64_t size = sizeof(PageScan);
  uint64_t flags = scan_protects_matches;
  uint64_t start;
  uint64_t end;
  uint64_t walk_end;
  PageRegion* regions;
  uint64_t region_count;
  uint64_t max_pages;
  uint64_t category_inverted;
  uint64_t category_mask = page_is_written;
  uint64_t category_anyof_mask;
  uint64_t return_mask = page_is_written;
};

constexpr auto pagemap_scan = _IOWR('f', 16, PageScan);

class KernelPageTracker final : public PageTracker {
 public:
  ~KernelPageTracker() override {
    if (faults_ >= 0) close(faults_);
    if (pagemap_ >= 0) close(pagemap_);
  }

  bool open() {
    faults_ = static_cast<int>(syscall(SYS_userfaultfd, O_CLOEXEC | UFFD_USER_MODE_ONLY));
    pagemap_ = ::open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
    uffdio_api api{.api = UFFD_API, .features = feature_protect_unpopulated | feature_protect_asynchronously};
    return faults_ >= 0 && pagemap_ >= 0 && ioctl(faults_, UFFDIO_API, &api) == 0;
  }

  double written_share(std::span<char> memory) override {
    const auto start = reinterpret_cast<uint64_t>(memory.data());
    uffdio_register range{.range = {start, memory.size()}, .mode = UFFDIO_REGISTER_MODE_WP};
    if (ioctl(faults_, UFFDIO_REGISTER, &range) != 0) return 1;

    std::array<PageRegion, 256> regions{};
    PageScan scan{
        .start = start, .end = start + memory.size(), .regions = regions.data(), .region_count = regions.size()};
    uint64_t written_bytes = 0;
    for (; scan.start < scan.end; scan.start = scan.walk_end) {
      const int count = ioctl(pagemap_, pagemap_scan, &scan);
      if (count < 0) return 1;
      for (const PageRegion& region : std::span(regions).first(count)) written_bytes += region.end - region.start;
    }
    return static_cast<double>(written_bytes) / static_cast<double>(memory.size());
  }

 private:
  int faults_ = -1;
  int pagemap_ = -1;
};

}  // namespace

std::unique_ptr<PageTracker> kernel_page_tracker() {
  auto tracker = std::make_unique<KernelPageTracker>();
  return tracker->open() ? std::move(tracker) : nullptr;
}

}  // namespace firn::storage
