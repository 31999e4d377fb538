// What generated code and built-in functions see of their session while a statement runs.
#pragma once

#include "engine/execution/action_queue.hpp"
#include "engine/plans/planner.hpp"

namespace firn::engine {

// The part of codegen::Host that only whoever drives the statement can do.
class ProcedureControl {
 public:
  virtual void run_nested(const sql::LateStatement& late, Statement& statement, std::span<const Value> parameters,
                          Result& result) = 0;
  virtual codegen::Host::Definitions definitions() = 0;
  virtual void restore(const codegen::Host::Definitions& definitions) = 0;
  virtual void end_transaction(bool commit, bool chain) = 0;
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
  bool has_deferred_actions() const { return actions_.has_deferred(); }
  void set_deferred(std::optional<std::string> constraint, bool deferred);
  void forget_actions() { actions_.clear(); }
  // For a change that is not one run of one program: COPY and TRUNCATE. Call run_queued_actions() at its end.
  void fire_before(const sql::TableRef& table, codegen::RowChange change);
  void queue_after(const sql::TableRef& table, codegen::RowChange change);
  // Runs a program that reads supplied rows.
  void run_over(const codegen::Program& program, const RowBuffer& rows, RowBuffer& result);

  sql::Environment& environment() override { return *this; }
  void notice(Diagnostic diagnostic) override;
  void call(const sql::RoutineRef& routine, const Value* arguments, RowBuffer& result) override;
  void run_statement(const sql::LateStatement& statement, std::span<const Value> arguments, RowBuffer& result) override;
  const RowBuffer& transition_table(bool of_new_rows) override { return actions_.transition_table(of_new_rows); }
  void read_system_view(const sql::SystemViewDef& view, RowBuffer& out) override;
  void run_parallel(uint32_t morsel_count, FunctionRef<void(uint32_t, uint32_t)> work) override;
  void check_writable(std::string_view command, ObjectId schema) override;
  void queue_action(const codegen::RowActionPtr& action, std::span<const Value> keys) override;
  void run_queued_actions() override;
  void fire(const codegen::RowAction& trigger, const Value* rows, RowBuffer& result) override;
  void fire_before_statement(const codegen::RowActionPtr& trigger) override;
  Savepoint savepoint() override;
  void rollback_to(const Savepoint& savepoint) override;
  Definitions definitions() override {
    return procedure_control != nullptr ? procedure_control->definitions() : nullptr;
  }
  void restore(const Definitions& definitions) override;
  void end_transaction(bool commit, bool chain) override;
  bool recover(const std::exception_ptr& failure) override { return procedure_control->recover(failure); }

  const FormatSettings& format() const override;
  int64_t statement_start() const override;
  std::string database_name() const override;
  std::string user_name() const override;
  std::vector<std::string> existing_search_path() const override;
  int32_t backend_pid() const override;
  std::optional<std::string> setting(std::string_view name) const override;

  const sql::Inspector& inspector() const override;
  void check_interrupts() const override;
  void set_setting(std::string_view name, std::string_view value, bool local) override;
  int64_t next_value(ObjectId sequence) override;
  int64_t current_value(std::optional<ObjectId> sequence) override;
  void set_value(ObjectId sequence, int64_t value, bool called) override;

 private:
  class Invocation;

  const sql::SequenceDef& find_sequence(ObjectId id) const;
  // `values` are those of a Unique action.
  bool has_duplicate(const TableAction& action, const Value* values, bool wait);
  void check_unique(const TableAction& action, const Value* values);
  void run_action(const TableAction& action, const Value* values);

  SessionState& session_;
  Planner planner_;
  ActionQueue actions_;
};

}  // namespace firn::engine
