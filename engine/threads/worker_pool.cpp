#include "engine/threads/worker_pool.hpp"

#include <exception>

#include "common/memory/numa.hpp"

namespace firn::engine {
namespace {

// The next pipeline, or the end of the last morsel, is usually nearer than a sleep and its wake-up would be.
void spin_until(FunctionRef<bool()> done) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(150);
  while (!done() && std::chrono::steady_clock::now() < deadline) __builtin_ia32_pause();
}

}  // namespace

struct WorkerPool::Job {
  struct alignas(64) Stretch {
    std::atomic<uint32_t> next;
    uint32_t end;
  };

  Work work;
  std::vector<Stretch> stretches;
  std::atomic<uint32_t> helpers = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
};

WorkerPool::WorkerPool(ForkGate& gate, uint32_t worker_count) : gate_(gate), worker_count_(worker_count) {
  for (uint32_t worker = 0; worker < worker_count; ++worker) {
    stealing_orders_.push_back(numa::Topology::of_this_machine().stealing_order(worker, worker_count));
  }
  for (uint32_t worker = 1; worker < worker_count; ++worker) threads_.emplace_back([this, worker] { help(worker); });
}

WorkerPool::~WorkerPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  posted_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void WorkerPool::run(uint32_t morsel_count, Work work) {
  if (morsel_count <= 1 || worker_count_ == 1) {
    for (uint32_t morsel = 0; morsel < morsel_count; ++morsel) work(0, morsel);
    return;
  }
  Job job{work, std::vector<Job::Stretch>(worker_count_)};
  for (uint64_t worker = 0; worker < worker_count_; ++worker) {
    job.stretches[worker].next = static_cast<uint32_t>(morsel_count * worker / worker_count_);
    job.stretches[worker].end = static_cast<uint32_t>(morsel_count * (worker + 1) / worker_count_);
  }
  {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(&job);
    job_count_ = jobs_.size();
  }
  posted_.notify_all();
  work_on(job, 0);

  const ForkGate::Outside outside(gate_);
  spin_until([&] { return job.helpers == 0; });
  std::unique_lock lock(mutex_);
  left_.wait(lock, [&] { return job.helpers == 0; });
  if (job.failure) std::rethrow_exception(job.failure);
}

void WorkerPool::work_on(Job& job, uint32_t worker) {
  try {
    const ForkGate::Inside inside(gate_);
    for (const uint32_t owner : stealing_orders_[worker]) {
      Job::Stretch& stretch = job.stretches[owner];
      for (uint32_t morsel = stretch.next++; morsel < stretch.end && !job.failed; morsel = stretch.next++) {
        if (!job.work(worker, morsel) && worker != 0) return withdraw(job);
        gate_.yield();
      }
    }
  } catch (...) {
    if (!job.failed.exchange(true)) job.failure = std::current_exception();
  }
  withdraw(job);
}

void WorkerPool::withdraw(Job& job) {
  const std::lock_guard lock(mutex_);
  std::erase(jobs_, &job);
  job_count_ = jobs_.size();
}

void WorkerPool::help(uint32_t worker) {
  numa::bind_thread(worker, worker_count_);
  while (true) {
    spin_until([&] { return job_count_ > 0; });
    std::unique_lock lock(mutex_);
    posted_.wait(lock, [&] { return stopping_ || !jobs_.empty(); });
    if (stopping_) return;
    Job& job = *jobs_[worker % jobs_.size()];
    ++job.helpers;
    lock.unlock();
    work_on(job, worker);
    lock.lock();
    --job.helpers;
    lock.unlock();
    left_.notify_all();
  }
}

}  // namespace firn::engine
