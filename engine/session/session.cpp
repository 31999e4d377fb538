#include "engine/session/session.hpp"

#include "engine/catalog/temporary_schema.hpp"
#include "engine/engine.hpp"
#include "engine/execution/executor.hpp"
#include "engine/services.hpp"
#include "engine/session/session_concurrency.hpp"
#include "sql/catalog/identifier.hpp"

namespace firn::engine {

struct Session::Parts {
  Parts(Services& services, const Login& login, std::function<void()> wake)
      : state(services, login), host(state), block(state, host), executor(state, host, block, std::move(wake)) {
    host.concurrency = &concurrency;
  }

  void report_idle() {
    const int64_t end = std::exchange(state.statement_end, 0);
    state.activity.end_statement(end != 0 ? end : now_as_timestamp(), block.status(),
                                 state.settings.values().application_name);
  }

  template <class Work>
  decltype(auto) guarded(const Work& work) {
    const ForkGate::Inside inside(state.services.gate);
    return work();
  }

  SessionState state;
  StatementHost host;
  TransactionBlock block;
  Executor executor;
  SessionConcurrency concurrency{state};
  int32_t secret = 0;
  bool ends_batch = false;
};

Session::Session(Engine& engine, const Login& login, std::function<void()> wake) {
  Services& services = *engine.services_;
  const ForkGate::Inside inside(services.gate);
  parts_ = std::make_unique<Parts>(services, login, std::move(wake));
  SessionState& state = parts_->state;
  state.client = login.client;
  state.server = login.server;
  const int64_t now = now_as_timestamp();
  state.activity.open({.database = state.database->id(),
                       .role = state.identity.login_role(),
                       .application_name = state.settings.values().application_name,
                       .client = login.client,
                       .session_start = now,
                       .statement_end = now});
  const SessionRegistry::Key key = services.sessions.add(*this, state.activity);
  parts_->state.pid = key.pid;
  parts_->state.transaction.set_owner(key.pid);
  parts_->state.temporary_schema = temporary_schema_name(key.pid, state.settings.values().in_hot_standby);
  parts_->secret = key.secret;
  parts_->block.set_home_partition(static_cast<PartitionId>(key.pid % engine.partition_count()));
}

Session::~Session() {
  Services& services = parts_->state.services;
  services.sessions.remove(backend_pid());
  const ForkGate::Inside inside(services.gate);
  parts_->block.abort();
  parts_.reset();
}

void Session::interrupt() {
  parts_->state.interrupts.cancel();
  parts_->state.services.waits.wake(parts_->state.interrupts);
}

namespace {

std::vector<StatementPtr> split(ForkGate& gate, std::string_view text, std::span<const Type> parameters) {
  std::vector<StatementPtr> statements;
  if (std::optional<ScannedText> scanned = scan_literals(text)) {
    statements.push_back(std::make_shared<Statement>(text, std::move(*scanned), parameters));
    return statements;
  }
  const ForkGate::Inside inside(gate);
  for (sql::ParsedStatement& parsed : sql::parse(text))
    statements.push_back(std::make_shared<Statement>(std::move(parsed), parameters));
  return statements;
}

}  // namespace

std::vector<StatementPtr> Session::parse_simple(std::string_view text) {
  return split(parts_->state.services.gate, text, {});
}

StatementPtr Session::prepare(std::string_view text, std::span<const Type> parameters) {
  std::vector<StatementPtr> statements = split(parts_->state.services.gate, text, parameters);
  if (statements.size() > 1)
    throw SqlError(SqlState::SyntaxError, "cannot insert multiple commands into a prepared statement");
  if (statements.empty()) return nullptr;
  describe(*statements.front());
  return std::move(statements.front());
}

const Description& Session::describe(Statement& statement) {
  SessionState& state = parts_->state;
  const bool failed = transaction_status() == TransactionStatus::Failed;
  const Statement::Context newest{state.database->catalog_id(), state.plan_fingerprint()};
  if (statement.description && statement.described_for == newest && !failed && state.catalog->id == newest.catalog)
    return *statement.description;

  return parts_->guarded([&]() -> const Description& {
    parts_->block.refresh_catalog();
    if (failed) check_allowed_after_failure(statement);
    return parts_->host.planner().describe(statement);
  });
}

Progress Session::execute(const StatementPtr& statement, std::span<const Value> parameters, Result& result) {
  return parts_->guarded([&] {
    return parts_->executor.execute(statement, parameters, result, std::exchange(parts_->ends_batch, false));
  });
}

Progress Session::resume() {
  return parts_->guarded([&] { return parts_->executor.resume(); });
}

Progress Session::copy_rows(const RowBuffer& batch) {
  return parts_->guarded([&] { return parts_->executor.copy_rows(batch); });
}

Progress Session::copy_done() {
  return parts_->guarded([&] { return parts_->executor.copy_done(); });
}

void Session::run_side_by_side(FunctionRef<void()> first, FunctionRef<void()> second) {
  parts_->state.services.workers->run(2, [&](uint32_t, uint32_t morsel) {
    (morsel == 0 ? first : second)();
    return true;
  });
}

void Session::end_batch() {
  parts_->ends_batch = false;
  if (parts_->block.is_implicit()) parts_->guarded([&] { parts_->executor.commit_implicit(); });
  parts_->report_idle();
}

void Session::fail() {
  parts_->guarded([&] { parts_->block.fail(); });
  parts_->report_idle();
}

void Session::close_statement(std::string_view name) {
  auto& statements = parts_->state.statements;
  if (const auto found = statements.find(name); found != statements.end()) statements.erase(found);
}

StatementPtr Session::cursor_as_statement(std::string_view name) {
  return parts_->state.cursors.find(name) != nullptr ? prepare("FETCH ALL FROM " + sql::quoted_name(name), {})
                                                     : nullptr;
}

void Session::name_statement(std::string name, StatementPtr statement) {
  parts_->state.name_statement(std::move(name), std::move(statement));
}
const StatementPtr& Session::find_statement(std::string_view name) const { return parts_->state.find_statement(name); }
void Session::expect_end_of_batch() { parts_->ends_batch = true; }
int32_t Session::backend_pid() const { return parts_->state.pid; }
int32_t Session::secret() const { return parts_->secret; }
TransactionStatus Session::transaction_status() const { return parts_->block.status(); }
uint64_t Session::transactions_ended() const { return parts_->block.ended_count(); }
Lsn Session::reply_lsn() const { return parts_->state.reply_lsn; }
PartitionId Session::home_partition() const { return parts_->block.home_partition(); }
std::vector<Diagnostic>& Session::notices() { return parts_->state.notices; }
Settings& Session::settings() { return parts_->state.settings; }
const ResultFile::Place& Session::result_files() const { return parts_->state.services.result_files; }

void Session::on_news(std::function<void()> listener) {
  parts_->state.activity.on_termination(listener);
  parts_->state.mailbox.on_mail = std::move(listener);
}
bool Session::is_terminated() const { return parts_->state.activity.is_terminated(); }
bool Session::has_notifications() const {
  return parts_->state.mailbox.has_mail() && transaction_status() == TransactionStatus::Idle;
}
std::optional<Notification> Session::take_notification() { return parts_->state.mailbox.take(parts_->state.reply_lsn); }

}  // namespace firn::engine
