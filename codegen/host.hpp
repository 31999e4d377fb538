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

namespace firn::codegen {

class Program;

enum class RowChange : uint8_t { Insert, Update, Delete };

// Something to do for each changed row, once its statement has ended: a foreign key's check or cascade.
struct RowAction {
  virtual ~RowAction() = default;
  std::vector<ColumnPosition> columns;  // An update that changes none of them needs no action.
};
using RowActionPtr = std::shared_ptr<const RowAction>;

class Linker {
 public:
  virtual std::shared_ptr<storage::Table> table(const sql::TableDef& definition) = 0;
  virtual std::vector<RowActionPtr> row_actions(const sql::TableRef& definition, RowChange change) = 0;

 protected:
  ~Linker() = default;
};

enum class Backend : uint8_t { Adaptive, Vm, Native };

// One running statement. Only environment() and the data members are used by parallel workers.
class Host {
 public:
  struct Savepoint {
    storage::Transaction::Mark changes;
    size_t settings;
    size_t actions;
  };

  storage::Reader reader{};
  NativeCompiler* compiler = nullptr;
  Backend backend = Backend::Adaptive;
  const RowBuffer* supplied_rows = nullptr;
  uint32_t worker_count = 1;
  uint32_t call_depth = 0;
  uintptr_t outermost_call = 0;  // Where on the stack the first routine was called.

  virtual sql::Environment& environment() = 0;
  virtual void notice(Diagnostic diagnostic) = 0;
  // Valid until the statement ends.
  virtual const Program& routine(const sql::RoutineRef& definition) = 0;
  virtual void read_system_view(const sql::SystemViewDef& view, RowBuffer& out) = 0;
  // Returns when every morsel is done. The caller is worker 0. Rethrows the first exception of any worker.
  virtual void run_parallel(uint32_t morsel_count, FunctionRef<void(uint32_t worker, uint32_t morsel)> work) = 0;
  // Throws if the transaction is read-only.
  virtual void check_writable(std::string_view command) = 0;
  // `keys` has the old values of the action's columns and then the new ones.
  virtual void queue_action(const RowActionPtr& action, std::span<const Value> keys) = 0;
  virtual void run_queued_actions() = 0;
  virtual Savepoint savepoint() = 0;
  virtual void rollback_to(const Savepoint& savepoint) = 0;
  // COMMIT or ROLLBACK in a procedure. From then on the statement cannot run again from its start.
  virtual void end_transaction(bool commit) = 0;
  // After that: whether the failure only means that the work since has to be done again. It has then been undone.
  virtual bool recover(const std::exception_ptr& failure) = 0;

 protected:
  ~Host() = default;
};

}  // namespace firn::codegen
