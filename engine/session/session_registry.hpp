// The open sessions of the server. Any thread may call, but none in a snapshot process.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>

#include "engine/session/activity.hpp"

namespace firn::engine {

class SessionRegistry {
 public:
  struct Key {
    int32_t pid;
    int32_t secret;
  };

  Key add(Session& session, Activity& activity);
  void remove(int32_t pid);
  // For a cancel request, which has to know the secret.
  void cancel(int32_t pid, int32_t secret);
  // False if there is no such session.
  bool interrupt(int32_t pid, bool terminate);
  std::vector<Activity::Report> list();

 private:
  struct Entry {
    Session* session;
    Activity* activity;
    int32_t secret;
  };

  std::mutex mutex_;
  std::map<int32_t, Entry> sessions_;
  int32_t last_pid_ = 0;
};

}  // namespace firn::engine
