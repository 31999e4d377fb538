// Shows on the standard error stream how far a long job is: in one line on a terminal, and else in a line a second.
#pragma once

#include <chrono>
#include <string>

namespace firn::server {

class ProgressMeter {
 public:
  explicit ProgressMeter(std::string activity);
  ProgressMeter(const ProgressMeter&) = delete;
  ~ProgressMeter();

  void show(uint64_t done, uint64_t total, std::string_view remark = {});

 private:
  const std::string activity_;
  const bool is_terminal_;
  std::chrono::steady_clock::time_point next_{};
  bool is_line_open_ = false;
};

// In kB, MB or GB.
std::string size_text(uint64_t size_bytes);

}  // namespace firn::server
