// What the Executor does for the routines of its statement: it runs their late statements, ends transactions for them,
// and repeats their work once the statement as a whole can no longer start again.
#include "codegen/runtime/call_level.hpp"
#include "engine/execution/executor.hpp"
#include "sql/plan/late_statement.hpp"

namespace firn::engine {
namespace {

// The body of DO runs at the depth of its statement, and a procedure one deeper.
std::optional<uint32_t> depth_of_body(const Plan& plan, uint32_t depth) {
  if (std::holds_alternative<sql::statement::Do>(plan.bound.body)) return depth;
  const auto* query = std::get_if<sql::Query>(&plan.bound.body);
  return query != nullptr && query->command == sql::Query::Command::Call ? std::optional(depth + 1) : std::nullopt;
}

void check_allowed_in_routine(const sql::LateStatement& late, const sql::StatementBody& body) {
  namespace statement = sql::statement;
  const auto* query = std::get_if<sql::Query>(&body);
  if (late.read_only && (query == nullptr || query->command != sql::Query::Command::Select)) {
    throw SqlError(SqlState::FeatureNotSupported, "only SELECT is allowed in a non-volatile function");
  }
  const auto* transaction = std::get_if<statement::Transaction>(&body);
  if (transaction != nullptr && transaction->action < statement::Transaction::Action::SetModes) {
    throw not_supported("this transaction command in a routine");
  }
  if (std::holds_alternative<statement::CopyFrom>(body) || std::holds_alternative<statement::CopyTo>(body))
    throw not_supported("COPY in a routine");
  // It would wait for the tokens that this statement holds.
  if (std::holds_alternative<statement::Checkpoint>(body)) throw not_supported("CHECKPOINT in a routine");
}

}  // namespace

bool Executor::is_outermost_procedure() const {
  if (nested_procedure_depth_) return host_.call_depth == *nested_procedure_depth_;
  return statement_->plan && depth_of_body(*statement_->plan, 0) == host_.call_depth;
}

void Executor::run_nested(const sql::LateStatement& late, Statement& statement, std::span<const Value> parameters,
                          Result& result) {
  const bool is_outermost = late.stands_alone && is_outermost_procedure();
  const auto run = [&] {
    const codegen::CallLevel level(host_);
    const Commands::Attempt attempt{statement, parameters, result, false, in_background_, true};
    const Plan& plan = commands_.plan(attempt);
    check_allowed_in_routine(late, plan.bound.body);
    if (!std::holds_alternative<sql::Query>(plan.bound.body) && !statements_before_)
      statements_before_ = session_.statements;

    struct Restore {
      std::optional<uint32_t>& depth;
      std::optional<uint32_t> outer;
      ~Restore() { depth = outer; }
    } const restore{nested_procedure_depth_, nested_procedure_depth_};
    if (is_outermost && late.may_commit)
      nested_procedure_depth_ = depth_of_body(plan, host_.call_depth).value_or(UINT32_MAX);
    if (commands_.run(attempt, plan) == Progress::Suspended) throw TooSlow{};
  };
  is_outermost&& has_committed_ ? repeat_alone(run) : run();
}

void Executor::repeat_alone(FunctionRef<void()> work) {
  block_.end_statement();
  keep_work();
  while (true) {
    set_restart_point();
    const uint64_t own_point = restart_points_;
    try {
      return work();
    } catch (const storage::Retry& retry) {
      if (restart_points_ != own_point) throw;  // The work has committed some of itself.
      undo_and_wait(retry);
    }
  }
}

// A procedure that commits cannot be suspended any more, so it gets a thread on which it may wait.
void Executor::end_transaction(bool commit, bool chain) {
  if (!is_outermost_procedure() || !ends_batch_ || !block_.is_implicit() || !block_.is_first_statement()) {
    throw SqlError(SqlState::InvalidTransactionTermination, "invalid transaction termination");
  }
  if (!in_background_) throw TooSlow{};
  const sql::TransactionModes modes = block_.modes();
  const auto end = [&] { commit ? block_.commit() : block_.abort(); };
  has_committed_ ? repeat_alone(end) : end();
  has_committed_ = true;
  block_.end_statement();
  block_.start_statement();
  if (chain) block_.set_modes(modes);
  keep_work();
  set_restart_point();
  host_.check_interrupts();
}

bool Executor::recover(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const storage::Retry& retry) {
    if (retry.reason == storage::Retry::Reason::StaleSchema) return false;
    undo_and_wait(retry);
    return true;
  } catch (...) {
    return false;
  }
}

}  // namespace firn::engine
