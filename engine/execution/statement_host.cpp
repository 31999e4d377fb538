#include "engine/execution/statement_host.hpp"

#include "engine/plans/key_action.hpp"
#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/system_views.hpp"

namespace firn::engine {
namespace {

const KeyAction& key_action(const codegen::RowActionPtr& action) { return static_cast<const KeyAction&>(*action); }

codegen::Backend backend_for(ExecutionMode mode) {
  if (mode == ExecutionMode::Adaptive) return codegen::Backend::Adaptive;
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

const codegen::Program& StatementHost::routine(const sql::RoutineRef& definition) {
  return *planner_.routine(definition).program;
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
    work(worker, morsel);
  });
}

void StatementHost::check_writable(std::string_view command) { session_.check_writable(command); }

void StatementHost::queue_action(const codegen::RowActionPtr& action, std::span<const Value> keys) {
  const std::vector<Type>& types = key_action(action).key_types;
  auto* copies = action_keys_.allocate_array<Value>(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    copies[i] = keys[i];
    if (keys[i].is_null || physical_of(types[i % types.size()]) != Physical::Varlen) continue;
    copies[i].datum = Text::copy(action_keys_, Text::view_of(keys[i].datum)).datum();
  }
  actions_.push_back({action, copies});
}

void StatementHost::run_action(const QueuedAction& queued) {
  check_interrupts();
  const storage::Transaction::IgnoreSnapshot all_rows(session_.transaction);
  RowBuffer nothing;
  planner_.action(key_action(queued.action)).program->run(*this, queued.keys, nothing);
}

// A cascade queues further actions. The outermost call runs those too, so that a long chain needs no stack.
void StatementHost::run_queued_actions() {
  if (running_actions_) return;
  struct Running {
    bool& flag;
    ~Running() { flag = false; }
  } const running{running_actions_ = true};
  const size_t first = actions_seen_;
  for (; actions_seen_ < actions_.size(); ++actions_seen_) {
    if (!key_action(actions_[actions_seen_].action).deferred) run_action(QueuedAction(actions_[actions_seen_]));
  }
  const auto has_run = [](const QueuedAction& queued) { return !key_action(queued.action).deferred; };
  actions_.erase(std::remove_if(actions_.begin() + static_cast<ptrdiff_t>(first), actions_.end(), has_run),
                 actions_.end());
  actions_seen_ = actions_.size();
}

void StatementHost::run_deferred_actions() {
  for (size_t i = 0; i < actions_seen_; ++i) run_action(QueuedAction(actions_[i]));
}

void StatementHost::forget_actions() {
  actions_.clear();
  actions_seen_ = 0;
  if (action_keys_.size_bytes() > 0) action_keys_.reset();
}

codegen::Host::Savepoint StatementHost::savepoint() {
  return {session_.transaction.mark(), session_.settings.mark(), actions_.size()};
}

void StatementHost::rollback_to(const Savepoint& savepoint) {
  if (!session_.in_snapshot_process) session_.transaction.rollback_to(savepoint.changes);
  session_.settings.rollback_to(savepoint.settings);
  actions_.resize(std::min(actions_.size(), savepoint.actions));
  actions_seen_ = std::min(actions_seen_, actions_.size());
}

void StatementHost::end_transaction(bool commit) {
  if (procedure_control == nullptr)
    throw SqlError(SqlState::InvalidTransactionTermination, "invalid transaction termination");
  procedure_control->end_transaction(commit);
}

const FormatSettings& StatementHost::format() const { return session_.settings.format(); }
int64_t StatementHost::statement_start() const { return session_.statement_start; }
std::string StatementHost::database_name() const { return session_.database->name(); }
std::string StatementHost::user_name() const { return session_.user; }
const sql::Inspector& StatementHost::inspector() const { return session_.inspector; }
int32_t StatementHost::backend_pid() const { return session_.pid; }
std::optional<std::string> StatementHost::setting(std::string_view name) const { return session_.settings.show(name); }

std::vector<std::string> StatementHost::existing_search_path() const {
  std::vector<std::string> path = session_.settings.values().search_path;
  std::erase_if(path, [&](const std::string& name) { return session_.catalog->catalog.find_schema(name) == nullptr; });
  return path;
}

void StatementHost::check_interrupts() const {
  session_.interrupts.check();
  if (!session_.transaction.holds_tokens()) session_.services.gate.yield();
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
  check_writable("nextval()");
  return session_.sequences.next(find_sequence(sequence));
}

std::pair<int64_t, bool> StatementHost::sequence_state(ObjectId id) const {
  const auto* sequence = std::get_if<sql::SequenceRef>(session_.catalog->catalog.find(id));
  if (sequence == nullptr) throw SqlError(SqlState::UndefinedTable, "there is no sequence with oid {}", raw(id));
  const std::optional<storage::SequenceValue> last = session_.services.store.last_value((*sequence)->storage);
  return last ? std::pair(last->value, last->called) : std::pair((*sequence)->start, false);
}

int64_t StatementHost::current_value(std::optional<ObjectId> sequence) {
  return sequence ? session_.sequences.current(find_sequence(*sequence))
                  : session_.sequences.last(session_.catalog->catalog);
}

void StatementHost::set_value(ObjectId sequence, int64_t value, bool called) {
  check_writable("setval()");
  session_.sequences.set(find_sequence(sequence), value, called);
}

}  // namespace firn::engine
