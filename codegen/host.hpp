// What translating and running a program need from the layer above.
#pragma once

#include <memory>
#include <vector>

#include "codegen/backend/native_code.hpp"
#include "common/error.hpp"
#include "common/function_ref.hpp"
#include "common/types/row_buffer.hpp"
#include "sql/catalog/objects.hpp"
#include "storage/transaction/reader.hpp"
#include "storage/transaction/transaction.hpp"

namespace firn::sql {
struct LateStatement;
}

namespace firn::codegen {

class Program;
class RowSource;

enum class RowChange : uint8_t { Insert, Update, Delete, Truncate };

// Something to do about a change to a table: a foreign key's check or cascade, or a trigger.
struct RowAction {
  virtual ~RowAction() = default;
  std::vector<ColumnPosition> columns;  // Those whose old and new values it takes.
  bool needs_changed_key = true;        // An update that changes none of them needs no action.
};
using RowActionPtr = std::shared_ptr<const RowAction>;

// The triggers that one kind of change fires, each list in its order.
struct Triggers {
  std::vector<RowActionPtr> before_statement;
  std::vector<RowActionPtr> before_row;
  std::vector<RowActionPtr> after_row;
  std::vector<RowActionPtr> after_statement;
};

class Linker {
 public:
  virtual std::shared_ptr<storage::Table> table(const sql::TableDef& definition) = 0;
  virtual std::vector<RowActionPtr> row_actions(const sql::TableRef& definition, RowChange change) = 0;
  virtual Triggers triggers(const sql::TableRef& definition, RowChange change,
                            std::span<const ColumnPosition> assigned) = 0;

 protected:
  ~Linker() = default;
};

enum class Backend : uint8_t { Adaptive, Vm, Baseline, Native };

// One running statement. Only environment() and the data members are used by parallel workers.
class Host {
 public:
  struct Savepoint {
    storage::Transaction::Mark changes;
    size_t settings;
    size_t actions;
    size_t deferred_actions;
    uint64_t cursors;
    size_t notifications;
  };

  storage::Reader reader{};
  NativeCompiler* compiler = nullptr;
  Backend backend = Backend::Adaptive;
  const RowBuffer* supplied_rows = nullptr;
  std::span<const RowSource* const> cached_rows;
  uint32_t worker_count = 1;
  uint32_t call_depth = 0;
  uintptr_t outermost_call = 0;  // Where on the stack the first routine was called.

  virtual sql::Environment& environment() = 0;
  virtual void notice(Diagnostic diagnostic) = 0;
  // Both replace the rows of `result`.
  virtual void call(const sql::RoutineRef& routine, const Value* arguments, RowBuffer& result) = 0;
  virtual void run_statement(const sql::LateStatement& statement, std::span<const Value> arguments,
                             RowBuffer& result) = 0;
  // Of the trigger that is running.
  virtual const RowBuffer& transition_table(bool of_new_rows) = 0;
  virtual void read_system_view(const sql::SystemViewDef& view, RowBuffer& out) = 0;
  // Returns when every morsel is done. The caller is worker 0. Rethrows the first exception of any worker.
  virtual void run_parallel(uint32_t morsel_count, FunctionRef<void(uint32_t worker, uint32_t morsel)> work) = 0;
  // Throws if the transaction is read-only.
  virtual void check_writable(std::string_view command, ObjectId schema) = 0;
  // `keys` has the old values of the action's columns and then the new ones.
  virtual void queue_action(const RowActionPtr& action, std::span<const Value> keys) = 0;
  virtual void run_queued_actions() = 0;
  // `rows` has the old row and then the new one. `result` gets the row to go on with, or none to skip it.
  virtual void fire(const RowAction& trigger, const Value* rows, RowBuffer& result) = 0;
  virtual void fire_before_statement(const RowActionPtr& trigger) = 0;
  virtual Savepoint savepoint() = 0;
  virtual void rollback_to(const Savepoint& savepoint) = 0;
  // What DDL has changed so far, which a handler has to go back to as well.
  using Definitions = std::shared_ptr<const void>;
  virtual Definitions definitions() = 0;
  virtual void restore(const Definitions& definitions) = 0;
  // COMMIT or ROLLBACK in a procedure. From then on the statement cannot run again from its start.
  virtual void end_transaction(bool commit, bool chain) = 0;
  // After that: whether the failure only means that the work since has to be done again. It has then been undone.
  virtual bool recover(const std::exception_ptr& failure) = 0;

 protected:
  ~Host() = default;
};

}  // namespace firn::codegen
