// Finds sessions by the numbers that a cancel request carries. Any thread may call.
#pragma once

#include <cstdint>
#include <mutex>
#include <unordered_map>

namespace firn::engine {

class Session;

class SessionRegistry {
 public:
  struct Key {
    int32_t pid;
    int32_t secret;
  };

  Key add(Session& session);
  void remove(int32_t pid);
  void cancel(int32_t pid, int32_t secret);

 private:
  struct Entry {
    Session* session;
    int32_t secret;
  };

  std::mutex mutex_;
  std::unordered_map<int32_t, Entry> sessions_;
  int32_t last_pid_ = 0;
};

}  // namespace firn::engine
