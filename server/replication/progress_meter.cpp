#include "server/replication/progress_meter.hpp"

#include <cstdio>

#include <fmt/core.h>
#include <unistd.h>

namespace firn::server {

ProgressMeter::ProgressMeter(std::string activity)
    : activity_(std::move(activity)), is_terminal_(::isatty(STDERR_FILENO) == 1) {}

ProgressMeter::~ProgressMeter() {
  if (is_line_open_) std::fputc('\n', stderr);
}

void ProgressMeter::show(uint64_t done, uint64_t total, std::string_view remark) {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_ && done < total) return;
  next_ = now + std::chrono::milliseconds(is_terminal_ ? 100 : 1000);
  const std::string line =
      fmt::format("{}: {}%{}{}", activity_, done * 100 / std::max(total, done), remark.empty() ? "" : ", ", remark);
  std::fprintf(stderr, is_terminal_ ? "\r%s\033[K" : "%s\n", line.c_str());
  is_line_open_ = is_terminal_;
}

std::string size_text(uint64_t size_bytes) {
  const auto size = static_cast<double>(size_bytes);
  if (size_bytes >= 1 << 30) return fmt::format("{:.1f} GB", size / (1 << 30));
  return size_bytes >= 1 << 20 ? fmt::format("{:.1f} MB", size / (1 << 20))
                               : fmt::format("{:.0f} kB", size / (1 << 10));
}

}  // namespace firn::server
