#include "engine/replication/log_times.hpp"

#include <algorithm>

#include "engine/session/interrupts.hpp"

namespace firn::engine {

void LogTimes::note(Lsn end, int64_t time) {
  constexpr size_t most_flushes = 4096;
  constexpr int64_t steps = most_flushes / 4;
  const std::lock_guard lock(mutex_);
  if (!flushes_.empty() && end <= flushes_.back().end) return;
  flushes_.push_back({end, flushes_.empty() ? time : std::max(time, flushes_.back().time)});
  if (flushes_.size() < most_flushes) return;

  // A flush stands in for earlier ones as long as that errs by little of their age, and by more if that frees no room.
  for (int64_t precision = steps; flushes_.size() > most_flushes / 2; precision /= 2) {
    auto kept = flushes_.rbegin();
    for (auto flush = std::next(kept); flush != flushes_.rend(); ++flush) {
      if ((kept->time - flush->time) * precision > flushes_.back().time - flush->time) *++kept = *flush;
    }
    flushes_.erase(flushes_.begin(), std::next(kept).base());
  }
}

int64_t LogTimes::time_of(Lsn lsn) const {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::lower_bound(flushes_, lsn, {}, &Flush::end);
  return found == flushes_.end() ? 0 : found->time;
}

int64_t LogTimes::age_after(Lsn lsn) const {
  const int64_t time = time_of(Lsn{raw(lsn) + 1});
  return time == 0 ? 0 : std::max<int64_t>(now_as_timestamp() - time, 0);
}

}  // namespace firn::engine
