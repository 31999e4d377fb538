// Threads for statements that are too long for a partition's thread. A task never waits for a free one: there are as
// many as have ever been needed at once. None ends before the server does, since a child that it forked would be killed
// with it.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace firn::engine {

class BackgroundThreads {
 public:
  ~BackgroundThreads();
  void post(std::function<void()> task);

 private:
  void serve();

  std::mutex mutex_;
  std::condition_variable posted_;
  std::deque<std::function<void()>> tasks_;
  size_t idle_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace firn::engine
