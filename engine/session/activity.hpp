// What other sessions may know of a session, and do to it. Any thread may call, but none in a snapshot process.
#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <string>

#include "common/ids.hpp"
#include "engine/session/session.hpp"

namespace firn::engine {

class Activity {
 public:
  // Times are timestamptz values; zero is none.
  struct Report {
    int32_t pid = 0;
    StorageId database{};
    ObjectId role{};
    std::string application_name;
    Endpoint client;
    int64_t session_start = 0;
    int64_t transaction_start = 0;
    int64_t statement_start = 0;
    int64_t statement_end = 0;  // Zero while it runs.
    TransactionStatus status = TransactionStatus::Idle;
    StatementPtr statement;  // Only its text may be read.
  };

  void open(Report report) {
    const std::lock_guard lock(mutex_);
    report_ = std::move(report);
  }
  void start_statement(const StatementPtr& statement, int64_t now, int64_t transaction_start);
  void end_statement(int64_t now, TransactionStatus status, const std::string& application_name);
  Report report() const;

  // `listener` has to make the session's connection look at is_terminated().
  void on_termination(std::function<void()> listener);
  void terminate();
  bool is_terminated() const { return terminated_.load(std::memory_order_relaxed); }

 private:
  mutable std::mutex mutex_;
  Report report_;
  std::function<void()> on_termination_;
  std::atomic<bool> terminated_ = false;
};

}  // namespace firn::engine
