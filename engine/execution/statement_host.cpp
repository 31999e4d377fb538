#include "engine/execution/statement_host.hpp"

#include "codegen/runtime/call_level.hpp"
#include "common/types/type_info.hpp"
#include "engine/execution/late_runner.hpp"
#include "engine/plans/routine_settings.hpp"
#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/system_views.hpp"
#include "sql/access/rights.hpp"

namespace firn::engine {
namespace {

codegen::Backend backend_for(ExecutionMode mode) {
  if (mode == ExecutionMode::Adaptive) return codegen::Backend::Adaptive;
  if (mode == ExecutionMode::Baseline) return codegen::Backend::Baseline;
  return mode == ExecutionMode::Vm ? codegen::Backend::Vm : codegen::Backend::Native;
}

}  // namespace

StatementHost::StatementHost(SessionState& session) : session_(session), planner_(session, *this) {
  compiler = &session.services.compiler;
  reader = session.transaction.reader();
}

void StatementHost::prepare(storage::Reader::Mode mode) {
  reader.mode = mode;
  // Brings the path up to date, so that workers only read it.
  if (mode != storage::Reader::Mode::Holding) session_.search_path();
  backend = backend_for(session_.settings.values().execution);
  worker_count = mode == storage::Reader::Mode::Holding ? 1 : session_.services.workers->worker_count();
}

void StatementHost::notice(Diagnostic diagnostic) { session_.notice(std::move(diagnostic)); }

// What is in force while a routine runs.
class StatementHost::Invocation {
 public:
  Invocation(StatementHost& host, const sql::RoutineDef& routine)
      : depth_(host),
        actions_(host.actions_),
        role_(host.session_.identity, routine),
        settings_(host.session_.settings, routine) {}

 private:
  codegen::CallLevel depth_;
  ActionQueue::Level actions_;
  Identity::Borrowed role_;
  RoutineSettings settings_;
};

void StatementHost::call(const sql::RoutineRef& routine, const Value* arguments, RowBuffer& result) {
  const Invocation invocation(*this, *routine);
  planner_.routine(routine).program->run(*this, arguments, result);
}

void StatementHost::run_statement(const sql::LateStatement& statement, std::span<const Value> arguments,
                                  RowBuffer& result) {
  LateRunner(session_, *this, statement).run(arguments, result);
}

void StatementHost::run_over(const codegen::Program& program, const RowBuffer& rows, RowBuffer& result) {
  struct Restore {
    const RowBuffer*& supplied;
    const RowBuffer* outer;
    ~Restore() { supplied = outer; }
  } const restore{supplied_rows, std::exchange(supplied_rows, &rows)};
  program.run(*this, nullptr, result);
}

void StatementHost::read_system_view(const sql::SystemViewDef& view, RowBuffer& out) {
  engine::read_system_view(view, session_, out);
}

void StatementHost::run_parallel(uint32_t morsel_count, FunctionRef<void(uint32_t, uint32_t)> work) {
  if (worker_count == 1) {
    for (uint32_t morsel = 0; morsel < morsel_count; ++morsel) work(0, morsel);
    return;
  }
  session_.services.workers->run(morsel_count, [&](uint32_t worker, uint32_t morsel) {
    session_.interrupts.check();
    session_.stream.pause_if_due();
    work(worker, morsel);
    return session_.stream.wants_help();
  });
}

// Even a read-only transaction may change its own temporary objects.
void StatementHost::check_writable(std::string_view command, ObjectId schema) {
  const sql::SchemaDef* temporary =
      session_.has_temporary_schema ? session_.catalog->catalog.find_schema(session_.temporary_schema) : nullptr;
  if (temporary == nullptr || temporary->id != schema) session_.check_writable(command);
}

void StatementHost::fire(const codegen::RowAction& trigger, const Value* rows, RowBuffer& result) {
  const TableAction& action = table_action(trigger);
  const Invocation invocation(*this, *action.function);
  struct Nesting {
    int32_t& depth;
    ~Nesting() { --depth; }
  } const nesting{++session_.trigger_depth};
  planner_.action(action).program->run(*this, rows, result);
}

bool StatementHost::has_duplicate(const TableAction& action, const Value* values, bool wait) {
  const size_t size = action.columns.size();
  return session_.transaction.has_duplicate(*action.stored, action.table->indexes[action.number].storage,
                                            {values + size, size}, wait);
}

// Only a row that meets a twin needs checking later. One that another adds in the meantime is for that one to find.
void StatementHost::queue_action(const codegen::RowActionPtr& action, std::span<const Value> keys) {
  const TableAction& queued = table_action(*action);
  if (queued.kind != TableAction::Kind::Unique || has_duplicate(queued, keys.data(), false)) actions_.add(action, keys);
}

void StatementHost::check_unique(const TableAction& action, const Value* values) {
  if (!has_duplicate(action, values, true)) return;
  std::string names;
  std::string key;
  const Value* value = values + action.columns.size();
  for (const ColumnPosition position : action.columns) {
    const sql::ColumnDef& column = action.table->columns[position];
    key += names.empty() ? "" : ", ";
    names += (names.empty() ? "" : ", ") + column.name;
    value->is_null ? static_cast<void>(key += "null") : append_text(column.type.id, value->datum, format(), key);
    ++value;
  }
  SqlError error =
      SqlError(SqlState::UniqueViolation, "duplicate key value violates unique constraint \"{}\"", action.constraint)
          .detail("Key ({})=({}) already exists.", names, key);
  error.diagnostic().table = action.table->name;
  error.diagnostic().constraint = action.constraint;
  throw SqlError(std::move(error));
}

void StatementHost::set_deferred(std::optional<std::string> constraint, bool deferred) {
  actions_.set_deferred(std::move(constraint), deferred,
                        [this](const TableAction& action, const Value* values) { run_action(action, values); });
}

void StatementHost::run_action(const TableAction& action, const Value* values) {
  check_interrupts();
  RowBuffer nothing;
  if (action.kind == TableAction::Kind::Trigger) return fire(action, values, nothing);
  if (action.kind == TableAction::Kind::Unique) return check_unique(action, values);
  const storage::Transaction::IgnoreSnapshot all_rows(session_.transaction);
  planner_.action(action).program->run(*this, values, nothing);
}

void StatementHost::fire_before_statement(const codegen::RowActionPtr& trigger) {
  if (actions_.announce(trigger)) run_action(table_action(*trigger), nullptr);
}

void StatementHost::fire_before(const sql::TableRef& table, codegen::RowChange change) {
  for (const auto& trigger : triggers_of(session_, table, change, {}).before_statement)
    run_action(table_action(*trigger), nullptr);
}

void StatementHost::queue_after(const sql::TableRef& table, codegen::RowChange change) {
  for (const auto& trigger : triggers_of(session_, table, change, {}).after_statement) actions_.add(trigger, {});
}

void StatementHost::run_queued_actions() {
  actions_.run([this](const TableAction& action, const Value* values) { run_action(action, values); });
}

void StatementHost::run_deferred_actions() {
  actions_.run_deferred([this](const TableAction& action, const Value* values) { run_action(action, values); });
}

codegen::Host::Savepoint StatementHost::savepoint() {
  const ActionQueue::Mark actions = actions_.mark();
  return {session_.transaction.mark(), session_.settings.mark(), actions.waiting, actions.deferred,
          session_.cursors.mark(),     session_.mailbox.mark()};
}

void StatementHost::rollback_to(const Savepoint& savepoint) {
  if (!session_.in_snapshot_process) session_.transaction.rollback_to(savepoint.changes);
  session_.settings.rollback_to(savepoint.settings);
  actions_.rollback_to({savepoint.actions, savepoint.deferred_actions});
  session_.mailbox.rollback_to(savepoint.notifications);
  session_.cursors.rollback_to(savepoint.cursors);
}

void StatementHost::restore(const Definitions& definitions) {
  if (definitions != this->definitions()) procedure_control->restore(definitions);
}

void StatementHost::end_transaction(bool commit, bool chain) {
  if (procedure_control == nullptr)
    throw SqlError(SqlState::InvalidTransactionTermination, "invalid transaction termination");
  procedure_control->end_transaction(commit, chain);
}

const FormatSettings& StatementHost::format() const { return session_.settings.format(); }
int64_t StatementHost::statement_start() const { return session_.statement_start; }
std::string StatementHost::database_name() const { return session_.database->name(); }
std::string StatementHost::user_name() const {
  return session_.catalog->catalog.cluster().role_name(session_.identity.current_role());
}
const sql::Inspector& StatementHost::inspector() const { return session_.inspector; }
int32_t StatementHost::backend_pid() const { return session_.pid; }
std::optional<std::string> StatementHost::setting(std::string_view name) const { return session_.settings.show(name); }

std::vector<std::string> StatementHost::existing_search_path() const {
  std::vector<std::string> path = sql::usable_search_path(session_.catalog->catalog, session_.identity.current_role(),
                                                          session_.settings.values().search_path);
  std::erase_if(path, [&](const std::string& name) { return session_.catalog->catalog.find_schema(name) == nullptr; });
  return path;
}

void StatementHost::check_interrupts() const {
  session_.interrupts.check();
  if (session_.transaction.holds_tokens()) return;
  session_.services.gate.yield();
  session_.stream.pause_if_due();
}

void StatementHost::set_setting(std::string_view name, std::string_view value, bool local) {
  if (session_.in_snapshot_process) throw not_supported("set_config() in a query that reads a forked snapshot");
  if (session_.settings.canonical_name(name).starts_with("transaction_")) {
    throw SqlError(SqlState::ActiveSqlTransaction, "\"{}\" must be set before any query", name);
  }
  session_.settings.set(name, value, local);
}

const sql::SequenceDef& StatementHost::find_sequence(ObjectId id) const {
  if (const auto* sequence = std::get_if<sql::SequenceRef>(session_.catalog->catalog.find(id))) return **sequence;
  const std::string name = session_.inspector.name_of(TypeId::RegClass, raw(id));
  if (name.empty()) throw SqlError(SqlState::UndefinedTable, "relation with OID {} does not exist", raw(id));
  throw SqlError(SqlState::WrongObjectType, "\"{}\" is not a sequence", name);
}

int64_t StatementHost::next_value(ObjectId sequence) {
  check_writable("nextval()", find_sequence(sequence).schema);
  return session_.sequences.next(find_sequence(sequence));
}

int64_t StatementHost::current_value(std::optional<ObjectId> sequence) {
  return sequence ? session_.sequences.current(find_sequence(*sequence))
                  : session_.sequences.last(session_.catalog->catalog);
}

void StatementHost::set_value(ObjectId sequence, int64_t value, bool called) {
  check_writable("setval()", find_sequence(sequence).schema);
  session_.sequences.set(find_sequence(sequence), value, called);
}

}  // namespace firn::engine
