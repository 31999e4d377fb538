// Runs the morsels of parallel pipelines. The query's own thread is worker 0, and the pool's threads help whichever
// query has morsels left. Each worker starts on a stretch of its own, which keeps neighbouring rows and their memory
// with one core, and then takes from the others'.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "engine/threads/fork_gate.hpp"

namespace firn::engine {

class WorkerPool {
 public:
  // Returns false if worker 0 is to do the remaining morsels alone.
  using Work = FunctionRef<bool(uint32_t worker, uint32_t morsel)>;

  WorkerPool(ForkGate& gate, uint32_t worker_count);
  ~WorkerPool();

  uint32_t worker_count() const { return worker_count_; }
  // The caller holds no token. Rethrows the first exception of any worker, after which no further morsel starts.
  void run(uint32_t morsel_count, Work work);

 private:
  struct Job;
  void help(uint32_t worker);
  void work_on(Job& job, uint32_t worker);
  void withdraw(Job& job);

  ForkGate& gate_;
  uint32_t worker_count_;
  std::vector<std::vector<uint32_t>> stealing_orders_;
  std::mutex mutex_;
  std::condition_variable posted_;
  std::condition_variable left_;
  std::vector<Job*> jobs_;
  std::atomic<size_t> job_count_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

}  // namespace firn::engine
