// When the primary made each part of the log durable. Records carry no time, so that a commit reads no clock; this
// remembers the flushes instead, the older ones ever more coarsely. Any thread may call, but no forked child.
#pragma once

#include <mutex>
#include <vector>

#include "common/ids.hpp"

namespace firn::engine {

class LogTimes {
 public:
  // Times are timestamptz values.
  void note(Lsn end, int64_t time);
  // Of the first known flush that reached `lsn`; zero if there is none.
  int64_t time_of(Lsn lsn) const;
  // How many microseconds ago the log first went beyond `lsn`; zero if it has not.
  int64_t age_after(Lsn lsn) const;

 private:
  struct Flush {
    Lsn end;
    int64_t time;
  };

  mutable std::mutex mutex_;
  std::vector<Flush> flushes_;
};

}  // namespace firn::engine
