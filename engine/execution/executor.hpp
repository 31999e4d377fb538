// Sees one statement through, in as many attempts as it takes. An attempt that meets a busy token, another
// transaction's row or a changed table is undone without a trace; the next one starts at once, on a background thread,
// or when the other transaction has ended. No partition's thread ever waits here.
#pragma once

#include "engine/execution/commands.hpp"

namespace firn::engine {

class Executor final : ProcedureControl {
 public:
  Executor(SessionState& session, StatementHost& host, TransactionBlock& block, std::function<void()> wake)
      : session_(session), host_(host), block_(block), commands_(session, host, block), wake_(std::move(wake)) {
    host.procedure_control = this;
    session.stream.wake = wake_;
  }

  // As in Session. The thread is inside the fork gate.
  Progress execute(const StatementPtr& statement, std::span<const Value> parameters, Result& result, bool ends_batch);
  Progress copy_rows(const RowBuffer& batch);
  Progress copy_done();
  Progress resume();
  void commit_implicit();

 private:
  enum class Step : uint8_t { Statement, CopyBatch, CopyEnd };
  // How a run of attempts ended.
  struct Outcome {
    Progress progress = Progress::Suspended;  // Suspended: blocked, or else it needs a background thread.
    std::optional<storage::Retry> blocked;
    std::exception_ptr failure;
  };

  Progress start(Step step);
  Progress settle(Outcome outcome);
  Outcome attempt_until_stuck(bool in_background) noexcept;
  Outcome attempt_until_stuck_or_throw(bool in_background);
  Progress attempt(bool in_background);
  bool park(const storage::Retry& cause, const std::function<void()>& wake);
  void move_to_background();
  void set_restart_point();
  void keep_work();
  void undo();
  bool reveals_data() const;
  void check_worth_retrying(const storage::Retry& retry) const;
  void undo_and_wait(const storage::Retry& retry);

  // In procedure_control.cpp.
  // Whether the routine that is running may end the transaction: only procedures that may do so have called it.
  bool is_outermost_procedure() const;
  // Repeats the work until it needs no retry, and leaves what came before it in place.
  void repeat_alone(FunctionRef<void()> work);
  void run_nested(const sql::LateStatement& late, Statement& statement, std::span<const Value> parameters,
                  Result& result) override;
  codegen::Host::Definitions definitions() override { return block_.draft(); }
  void restore(const codegen::Host::Definitions& draft) override {
    block_.restore_draft(std::static_pointer_cast<CatalogPtr::element_type>(std::const_pointer_cast<void>(draft)));
  }
  void end_transaction(bool commit, bool chain) override;
  bool recover(const std::exception_ptr& failure) override;

  SessionState& session_;
  StatementHost& host_;
  TransactionBlock& block_;
  Commands commands_;
  std::function<void()> wake_;

  StatementPtr statement_;
  std::span<const Value> parameters_;
  Result* result_ = nullptr;
  bool ends_batch_ = false;
  Step step_ = Step::Statement;
  const RowBuffer* batch_ = nullptr;
  uint64_t copied_rows_ = 0;
  // Where the next attempt starts from: the statement's start, or its procedure's last COMMIT.
  TransactionBlock::Mark restart_mark_;
  size_t restart_notices_ = 0;
  uint64_t restart_catalog_ = 0;  // The newest committed one.
  uint64_t restart_points_ = 0;
  // The prepared statements, once a routine has run something that may change them.
  std::optional<decltype(SessionState::statements)> statements_before_;
  std::optional<uint32_t> nested_procedure_depth_;  // Of the procedure or DO that the outermost procedure has called.
  uint64_t releases_before_ = 0;
  bool in_background_ = false;
  bool has_committed_ = false;
  Clock::time_point lock_deadline_;
  std::optional<Outcome> from_background_;
};

}  // namespace firn::engine
