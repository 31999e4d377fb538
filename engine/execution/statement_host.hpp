// What generated code and built-in functions see of their session while a statement runs.
#pragma once

#include "engine/plans/planner.hpp"

namespace firn::engine {

// The part of codegen::Host that only whoever drives the statement can do.
class ProcedureControl {
 public:
  virtual void end_transaction(bool commit) = 0;
  virtual bool recover(const std::exception_ptr& failure) = 0;

 protected:
  ~ProcedureControl() = default;
};

class StatementHost final : public codegen::Host, public sql::Environment {
 public:
  explicit StatementHost(SessionState& session);

  ProcedureControl* procedure_control = nullptr;  // None in a snapshot process.

  Planner& planner() { return planner_; }
  // Sets the reader and the back end for the next run.
  void prepare(storage::Reader::Mode mode);
  // Before a commit.
  void run_deferred_actions();
  bool has_deferred_actions() const { return !actions_.empty(); }
  void forget_actions();

  sql::Environment& environment() override { return *this; }
  void notice(Diagnostic diagnostic) override;
  const codegen::Program& routine(const sql::RoutineRef& definition) override;
  void read_system_view(const sql::SystemViewDef& view, RowBuffer& out) override;
  void run_parallel(uint32_t morsel_count, FunctionRef<void(uint32_t, uint32_t)> work) override;
  void check_writable(std::string_view command) override;
  void queue_action(const codegen::RowActionPtr& action, std::span<const Value> keys) override;
  void run_queued_actions() override;
  Savepoint savepoint() override;
  void rollback_to(const Savepoint& savepoint) override;
  void end_transaction(bool commit) override;
  bool recover(const std::exception_ptr& failure) override { return procedure_control->recover(failure); }

  const FormatSettings& format() const override;
  int64_t statement_start() const override;
  std::string database_name() const override;
  std::string user_name() const override;
  std::vector<std::string> existing_search_path() const override;
  int32_t backend_pid() const override;
  std::optional<std::string> setting(std::string_view name) const override;
  std::pair<int64_t, bool> sequence_state(ObjectId sequence) const override;
  const sql::Inspector& inspector() const override;
  void check_interrupts() const override;
  void set_setting(std::string_view name, std::string_view value, bool local) override;
  int64_t next_value(ObjectId sequence) override;
  int64_t current_value(std::optional<ObjectId> sequence) override;
  void set_value(ObjectId sequence, int64_t value, bool called) override;

 private:
  struct QueuedAction {
    codegen::RowActionPtr action;
    const Value* keys;
  };

  const sql::SequenceDef& find_sequence(ObjectId id) const;
  void run_action(const QueuedAction& queued);

  SessionState& session_;
  Planner planner_;
  std::vector<QueuedAction> actions_;
  size_t actions_seen_ = 0;  // Those before have run, or are deferred.
  bool running_actions_ = false;
  Arena action_keys_;
};

}  // namespace firn::engine
