#include "engine/execution/executor.hpp"

#include <future>

#include "engine/monitoring/statement_meter.hpp"
#include "engine/services.hpp"

namespace firn::engine {
namespace {

using Reason = storage::Retry::Reason;

// How long to wait for a token. Its holder is then either a long statement or not running at all.
constexpr std::chrono::milliseconds token_patience(25);

SqlError concurrent_update() {
  return {SqlState::SerializationFailure, "could not serialize access due to concurrent update"};
}

}  // namespace

Progress Executor::execute(const StatementPtr& statement, std::span<const Value> parameters, Result& result,
                           bool ends_batch) {
  if (statement_ != statement) statement_ = statement;
  parameters_ = parameters;
  result_ = &result;
  ends_batch_ = ends_batch;
  copied_rows_ = 0;
  session_.statement_start = now_as_timestamp();
  session_.statement_end = 0;
  block_.start_statement();
  session_.interrupts.start_statement(session_.settings.values().statement_timeout_ms);
  session_.activity.start_statement(statement, session_.statement_start, session_.settings.format().now);
  return start(Step::Statement);
}

Progress Executor::copy_rows(const RowBuffer& batch) {
  batch_ = &batch;
  return start(Step::CopyBatch);
}

Progress Executor::copy_done() { return start(Step::CopyEnd); }

Progress Executor::start(Step step) {
  step_ = step;
  lock_deadline_ = Interrupts::never;
  keep_work();
  host_.planner().start_statement();
  return settle(attempt_until_stuck(false));
}

Progress Executor::resume() {
  if (session_.stream.take_turn()) return Progress::HasRows;
  if (session_.stream.give_turn()) return Progress::Suspended;
  std::optional<Outcome> outcome = std::exchange(from_background_, std::nullopt);
  return settle(outcome ? std::move(*outcome) : attempt_until_stuck(false));
}

Progress Executor::settle(Outcome outcome) {
  while (outcome.blocked) {
    if (park(*outcome.blocked, wake_)) return Progress::Suspended;
    outcome = attempt_until_stuck(false);
  }
  if (outcome.failure) std::rethrow_exception(outcome.failure);
  if (outcome.progress == Progress::Suspended) move_to_background();
  if (outcome.progress == Progress::Done) measure_statement(session_, *statement_, *result_);
  return outcome.progress;
}

bool Executor::park(const storage::Retry& cause, const std::function<void()>& wake) {
  session_.interrupts.limit_attempt(false);
  session_.interrupts.check();
  const int64_t timeout_ms = session_.settings.values().lock_timeout_ms;
  if (timeout_ms > 0) {
    if (Clock::now() > lock_deadline_)
      throw SqlError(SqlState::LockNotAvailable, "canceling statement due to lock timeout");
    lock_deadline_ = std::min(lock_deadline_, Clock::now() + std::chrono::milliseconds(timeout_ms));
  }
  const Clock::time_point deadline = std::min(lock_deadline_, session_.interrupts.deadline());
  const LockWaits::Verdict verdict = session_.services.waits.park(
      {&session_.interrupts, session_.pid, session_.transaction.id(), cause, deadline, wake}, releases_before_);
  if (verdict == LockWaits::Verdict::JumpQueue) session_.transaction.jump_queues();
  return verdict == LockWaits::Verdict::Parked;
}

// Once woken, the session may be gone before `wake` returns, so the task has a copy of its own.
void Executor::move_to_background() {
  session_.services.background.post([this, wake = wake_] {
    {
      const ForkGate::Inside inside(session_.services.gate);
      from_background_ = attempt_until_stuck(true);
    }
    wake();
  });
}

// Ends the transaction's hold on tokens right here after an error, since they must not leave the fork gate.
Executor::Outcome Executor::attempt_until_stuck(bool in_background) noexcept {
  try {
    return attempt_until_stuck_or_throw(in_background);
  } catch (const SqlError&) {
    block_.fail();
    return {.failure = std::current_exception()};
  } catch (...) {
    block_.fail();
    return {.failure = std::make_exception_ptr(SqlError(diagnose(std::current_exception())))};
  }
}

void Executor::set_restart_point() {
  restart_mark_ = block_.mark();
  restart_catalog_ = session_.database->catalog_id();
  ++restart_points_;
  restart_notices_ = session_.notices.size();
  releases_before_ = session_.services.waits.releases();
}

// What no rollback takes back stays as it is by now, however many attempts follow.
void Executor::keep_work() {
  session_.sequences.start_statement();
  session_.cursors.keep();
  statements_before_.reset();
}

// Another attempt would meet the same.
void Executor::check_worth_retrying(const storage::Retry& retry) const {
  if (retry.reason != Reason::StaleSchema) return;
  // A query session keeps the catalog that it forked with, but plans its queries against the server's tables.
  if (session_.snapshot) {
    throw SqlError(SqlState::SerializationFailure, "a table has been dropped or copied since the transaction began")
        .hint("Run the transaction again.");
  }
  if (statements_before_ && block_.draft() != restart_mark_.draft &&
      restart_catalog_ == session_.database->catalog_id()) {
    throw SqlError(SqlState::ObjectInUse, "a routine has changed a table that a running statement is using");
  }
}

void Executor::undo() {
  block_.rollback_to(restart_mark_);
  session_.locks.undo();
  session_.notices.resize(restart_notices_);
  session_.sequences.start_again();
  session_.cursors.undo();
  if (statements_before_) session_.statements = *statements_before_;
}

Executor::Outcome Executor::attempt_until_stuck_or_throw(bool in_background) {
  in_background_ = in_background;
  has_committed_ = false;
  session_.transaction.set_patience(token_patience);
  while (true) {
    set_restart_point();
    session_.interrupts.limit_attempt(!in_background && step_ == Step::Statement);
    try {
      return {attempt(in_background)};
    } catch (const TooSlow&) {
      undo();
      return {};
    } catch (const storage::Retry& retry) {
      check_worth_retrying(retry);
      if (has_committed_ || result_->has_been_read()) throw concurrent_update();
      undo();
      if (retry.reason == Reason::Blocked) return {.blocked = retry};
      if (retry.reason == Reason::Impatient && !in_background) return {};
      if (retry.reason == Reason::StaleSchema) statement_->plan = nullptr;
    }
    session_.interrupts.limit_attempt(false);
    host_.check_interrupts();
  }
}

Progress Executor::attempt(bool in_background) {
  const Commands::Attempt attempt{*statement_, parameters_, *result_, ends_batch_ && block_.is_implicit(),
                                  in_background};
  Progress progress = Progress::Done;
  if (step_ == Step::Statement) {
    progress = commands_.run(attempt);
  } else if (step_ == Step::CopyBatch) {
    copied_rows_ += commands_.insert_batch(attempt, *batch_);
    progress = Progress::WantsRows;
  } else {
    commands_.end_copy(attempt);
    result_->tag = fmt::format("COPY {}", copied_rows_);
  }

  if (progress == Progress::Done && ends_batch_ && block_.is_implicit()) {
    block_.commit();
  } else {
    session_.transaction.release_tokens();
    if (reveals_data()) session_.reply_lsn = std::max(session_.reply_lsn, session_.transaction.visible_lsn());
  }
  if (progress != Progress::Suspended) block_.end_statement();
  return progress;
}

// A writer that only learns how many rows it changed need not wait for the commits that it builds on: if a crash loses
// those, it is lost too. It would otherwise wait for the disk at every statement, holding its rows.
bool Executor::reveals_data() const {
  return !session_.transaction.has_written() || result_->columns || !session_.notices.empty();
}

void Executor::undo_and_wait(const storage::Retry& retry) {
  check_worth_retrying(retry);
  undo();
  const auto woken = std::make_shared<std::promise<void>>();
  if (retry.reason == Reason::Blocked && park(retry, [woken] { woken->set_value(); })) {
    const ForkGate::Outside outside(session_.services.gate);
    woken->get_future().wait();
  }
  host_.check_interrupts();
  set_restart_point();
  session_.transaction.set_patience({});
  session_.transaction.take_tokens();
}

// The client cannot be kept waiting at this point, so a deferred check that meets another transaction fails instead.
void Executor::commit_implicit() {
  in_background_ = true;  // There is no moving elsewhere for a deferred trigger.
  session_.transaction.set_patience({});
  session_.interrupts.limit_attempt(false);
  while (block_.is_implicit()) {
    const TransactionBlock::Mark mark = block_.mark();
    try {
      session_.transaction.take_tokens();
      block_.commit();
    } catch (const storage::Retry& retry) {
      block_.rollback_to(mark);
      if (retry.reason != Reason::TokenOrder) throw concurrent_update();
    } catch (...) {
      block_.abort();
      throw;
    }
  }
}

}  // namespace firn::engine
