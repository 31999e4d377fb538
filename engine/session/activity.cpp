#include "engine/session/activity.hpp"

namespace firn::engine {

void Activity::start_statement(const StatementPtr& statement, int64_t now, int64_t transaction_start) {
  const std::lock_guard lock(mutex_);
  if (report_.statement != statement) report_.statement = statement;
  report_.statement_start = now;
  report_.statement_end = 0;
  report_.transaction_start = transaction_start;
}

void Activity::end_statement(int64_t now, TransactionStatus status, const std::string& application_name) {
  const std::lock_guard lock(mutex_);
  report_.statement_end = now;
  report_.status = status;
  if (status == TransactionStatus::Idle) report_.transaction_start = 0;
  if (report_.application_name != application_name) report_.application_name = application_name;
}

Activity::Report Activity::report() const {
  const std::lock_guard lock(mutex_);
  return report_;
}

void Activity::on_termination(std::function<void()> listener) {
  const std::lock_guard lock(mutex_);
  on_termination_ = std::move(listener);
}

void Activity::terminate() {
  const std::lock_guard lock(mutex_);
  terminated_ = true;
  if (on_termination_) on_termination_();
}

}  // namespace firn::engine
