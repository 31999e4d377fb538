#include "engine/transaction/transaction_block.hpp"

#include <algorithm>

#include "common/assert.hpp"
#include "engine/services.hpp"
#include "sql/access/grants.hpp"

namespace firn::engine {
namespace {

using Action = sql::statement::Transaction::Action;

storage::Isolation storage_isolation(sql::IsolationLevel level) {
  if (level == sql::IsolationLevel::Serializable) return storage::Isolation::Serializable;
  return level == sql::IsolationLevel::RepeatableRead ? storage::Isolation::RepeatableRead
                                                      : storage::Isolation::ReadCommitted;
}

}  // namespace

TransactionStatus TransactionBlock::status() const {
  if (state_ == State::Failed) return TransactionStatus::Failed;
  return state_ == State::Explicit ? TransactionStatus::InBlock : TransactionStatus::Idle;
}

void TransactionBlock::begin() {
  SettingValues& values = session_.settings.transaction_values();
  values.format.now = session_.statement_start;
  values.transaction_isolation = values.default_transaction_isolation;
  if (values.in_hot_standby && !session_.services.replication.in_recovery())
    session_.settings.set_in_hot_standby(false);
  values.transaction_read_only = values.default_transaction_read_only || values.in_hot_standby;
  values.transaction_deferrable = values.default_transaction_deferrable;
  session_.transaction.begin(storage_isolation(values.transaction_isolation));
  state_ = State::Implicit;
}

void TransactionBlock::start_statement() {
  if (state_ == State::Idle) {
    session_.follow_configuration();
    begin();
  }
  ++statement_count_;
}

void TransactionBlock::refresh_catalog() {
  if (session_.catalog->id == session_.database->catalog_id()) return;
  if (has_draft_ || session_.snapshot) return refresh_privileges();
  session_.catalog = session_.database->catalog();
}

// While there is a draft nobody else can change this database's grants, but roles still can change.
void TransactionBlock::refresh_privileges() {
  if (privileges_from_ == session_.database->catalog_id() || cluster_lock_ != storage::TransactionId::None) return;
  const CatalogPtr newest = session_.database->catalog();
  privileges_from_ = newest->id;
  const sql::Catalog& own = session_.catalog->catalog;
  std::optional<sql::Catalog> updated;
  if (!has_draft_) {
    updated = sql::with_access_of(own, newest->catalog);
  } else if (own.shared_cluster() != newest->catalog.shared_cluster()) {
    updated.emplace(own).set_cluster(newest->catalog.shared_cluster());
  }
  if (updated) session_.catalog = std::make_shared<CatalogVersion>(std::move(*updated));
}

void TransactionBlock::start_reading(bool is_last_statement) {
  if (std::exchange(has_read_, true) || is_last_statement || !keeps_snapshot()) return;
  session_.transaction.take_snapshot();
}

void TransactionBlock::lock_tables(const Executable& executable) {
  if (session_.snapshot) return;
  for (const Executable::TableUse& use : executable.tables) {
    session_.transaction.lock_table(*use.table,
                                    use.write ? storage::LockMode::RowExclusive : storage::LockMode::AccessShare);
  }
}

bool TransactionBlock::stays_read_only() const {
  return session_.settings.values().transaction_read_only && std::ranges::all_of(savepoints_, &Savepoint::read_only);
}

void TransactionBlock::lock_catalog() {
  if (catalog_lock_ != storage::TransactionId::None) return;
  session_.database->catalog_lock.lock(session_.transaction.id());
  catalog_lock_ = session_.transaction.id();
  refresh_catalog();
}

void TransactionBlock::unlock_catalog() {
  if (catalog_lock_ == storage::TransactionId::None) return;
  session_.database->catalog_lock.unlock();
  session_.services.waits.released_by(std::exchange(catalog_lock_, storage::TransactionId::None));
}

void TransactionBlock::lock_cluster() {
  if (cluster_lock_ != storage::TransactionId::None) return;
  session_.services.databases.cluster_lock.lock(session_.transaction.id());
  refresh_catalog();
  cluster_lock_ = session_.transaction.id();
}

void TransactionBlock::unlock_cluster() {
  if (cluster_lock_ == storage::TransactionId::None) return;
  locked_clusters_.clear();
  session_.services.databases.cluster_lock.unlock();
  session_.services.waits.released_by(std::exchange(cluster_lock_, storage::TransactionId::None));
}

void TransactionBlock::set_draft(CatalogPtr draft) {
  if (cluster_lock_ != storage::TransactionId::None) locked_clusters_.push_back(draft->catalog.shared_cluster());
  session_.catalog = std::move(draft);
  has_draft_ = true;
}

void TransactionBlock::note_bulk_write(std::shared_ptr<storage::Table> table) {
  if (std::ranges::count(to_freeze_, table) == 0) to_freeze_.push_back(std::move(table));
}

TransactionBlock::Mark TransactionBlock::mark() { return {host_.savepoint(), draft()}; }

void TransactionBlock::rollback_to(const Mark& mark) {
  host_.rollback_to(mark.changes);
  session_.transaction.release_tokens();
  restore_draft(mark.draft);
}

void TransactionBlock::restore_draft(const CatalogPtr& draft) {
  if (!draft || std::ranges::count(locked_clusters_, draft->catalog.shared_cluster()) == 0) unlock_cluster();
  privileges_from_ = 0;
  has_draft_ = draft != nullptr;
  if (has_draft_) {
    session_.catalog = draft;
  } else {
    unlock_catalog();
  }
  refresh_catalog();
}

void TransactionBlock::commit() {
  storage::Transaction& transaction = session_.transaction;
  if (host_.has_deferred_actions()) {
    host_.prepare(storage::Reader::Mode::Holding);
    host_.run_deferred_actions();
  }
  if (session_.has_temporary_schema && transaction.has_written()) apply_on_commit();
  transaction.validate();
  const bool synchronous = session_.settings.values().synchronous_commit;
  const bool has_written = transaction.has_written();
  const auto publish = [this, has_written] {
    if (has_written) ++session_.services.commits;
    if (has_draft_ && cluster_lock_ != storage::TransactionId::None) {
      session_.services.databases.publish(session_.catalog->catalog.shared_cluster());
    }
    if (has_draft_) session_.database->publish(session_.catalog);
    if (session_.mailbox.has_requests()) session_.mailbox.post(session_.pid);
  };
  const Lsn lsn = has_written || session_.mailbox.has_requests() ? transaction.commit(synchronous, publish)
                                                                 : transaction.commit(synchronous);
  session_.reply_lsn = std::max(session_.reply_lsn, lsn);
  if (session_.settings.values().commit_awaits_replay && has_written)
    session_.services.replication.standbys().await_replay(lsn);
  if (session_.mailbox.has_requests()) session_.mailbox.release(session_.reply_lsn);
  const std::vector<std::shared_ptr<storage::Table>> tables = std::exchange(to_freeze_, {});
  end(true);
  for (const auto& table : tables) session_.services.maintenance.freeze_after_load(table);
}

void TransactionBlock::abort() {
  session_.reply_lsn = std::max(session_.reply_lsn, session_.transaction.visible_lsn());
  session_.transaction.abort();
  end(false);
}

void TransactionBlock::end(bool committed) {
  if (state_ == State::Implicit || state_ == State::Explicit || !savepoints_.empty())
    session_.services.counters.count_transaction(committed);
  unlock_cluster();
  unlock_catalog();
  if (session_.mailbox.has_requests()) session_.mailbox.rollback_to(0);
  session_.settings.end_transaction(committed);
  session_.snapshot.reset();
  session_.cursors.end_transaction(committed);
  host_.forget_actions();
  savepoints_.clear();
  to_freeze_.clear();
  state_ = State::Idle;
  has_read_ = has_draft_ = false;
  statement_count_ = 0;
  ++ended_count_;
  vote_for_home();
}

// Moving a socket costs system calls, so another partition has to lead by this many transactions.
void TransactionBlock::vote_for_home() {
  constexpr int32_t lead = 8;
  const std::optional<PartitionId> used = session_.transaction.first_partition();
  if (!used) return;
  home_votes_ = std::min(home_votes_ + (*used == home_ ? 1 : -1), lead);
  if (home_votes_ > -lead) return;
  home_ = *used;
  home_votes_ = lead;
}

void TransactionBlock::fail() {
  end_statement();
  if (state_ == State::Idle || state_ == State::Failed) return;
  const bool in_block = state_ == State::Explicit;
  if (savepoints_.empty()) {
    abort();
  } else {
    session_.reply_lsn = std::max(session_.reply_lsn, session_.transaction.visible_lsn());
    return_to(savepoints_.back());
  }
  if (in_block) state_ = State::Failed;
}

void TransactionBlock::require_block(std::string_view command) const {
  if (state_ == State::Implicit && host_.call_depth == 0)
    throw SqlError(SqlState::NoActiveSqlTransaction, "{} can only be used in transaction blocks", command);
}

void TransactionBlock::forbid_block(std::string_view command) const {
  if (state_ != State::Implicit || statement_count_ > 1 || host_.call_depth > 0) {
    throw SqlError(SqlState::ActiveSqlTransaction, "{} cannot run inside a transaction block", command);
  }
}

sql::TransactionModes TransactionBlock::modes() const {
  const SettingValues& values = session_.settings.values();
  return {values.transaction_isolation, values.transaction_read_only, values.transaction_deferrable};
}

void TransactionBlock::set_modes(const sql::TransactionModes& modes) {
  SettingValues& values = session_.settings.transaction_values();
  const auto require_start = [&](std::string_view what) {
    if (has_read_) throw SqlError(SqlState::ActiveSqlTransaction, "{} must be set before any query", what);
    if (!savepoints_.empty())
      throw SqlError(SqlState::ActiveSqlTransaction, "{} must not be set in a subtransaction", what);
  };
  if (modes.isolation && *modes.isolation != values.transaction_isolation) {
    require_start("transaction isolation level");
    values.transaction_isolation = *modes.isolation;
    session_.transaction.begin(storage_isolation(*modes.isolation));
  }
  if (modes.read_only == false && values.in_hot_standby)
    throw SqlError(SqlState::FeatureNotSupported, "cannot set transaction read-write mode during recovery");
  if (modes.read_only == false && values.transaction_read_only) require_start("transaction read-write mode");
  if (modes.deferrable) require_start("transaction deferrable mode");
  values.transaction_read_only = modes.read_only.value_or(values.transaction_read_only);
  values.transaction_deferrable = modes.deferrable.value_or(values.transaction_deferrable);
}

void TransactionBlock::set_default_modes(const sql::TransactionModes& modes) {
  constexpr std::string_view levels[] = {"read uncommitted", "read committed", "repeatable read", "serializable"};
  Settings& settings = session_.settings;
  if (modes.isolation) settings.set("default_transaction_isolation", levels[raw(*modes.isolation)], false);
  if (modes.read_only) settings.set("default_transaction_read_only", *modes.read_only ? "on" : "off", false);
  if (modes.deferrable) settings.set("default_transaction_deferrable", *modes.deferrable ? "on" : "off", false);
}

size_t TransactionBlock::find_savepoint(const std::string& name) const {
  for (size_t index = savepoints_.size(); index-- > 0;) {
    if (savepoints_[index].name == name) return index;
  }
  throw SqlError(SqlState::InvalidSavepointSpecification, "savepoint \"{}\" does not exist", name);
}

void TransactionBlock::return_to(const Savepoint& savepoint) {
  rollback_to(savepoint.mark);
  session_.settings.transaction_values().transaction_read_only = savepoint.read_only;
}

std::string_view TransactionBlock::finish_block(bool commits, bool chain) {
  if (chain) require_block(commits ? "COMMIT AND CHAIN" : "ROLLBACK AND CHAIN");
  if (state_ == State::Implicit) session_.warn(SqlState::NoActiveSqlTransaction, "there is no transaction in progress");
  const sql::TransactionModes chained = modes();
  commits = commits && state_ != State::Failed;
  try {
    commits ? commit() : abort();
  } catch (const SqlError&) {
    abort();  // A commit that fails ends the block too.
    throw;
  }
  if (chain) {
    begin();
    set_modes(chained);
    state_ = State::Explicit;
  }
  return commits ? "COMMIT" : "ROLLBACK";
}

std::string_view TransactionBlock::run(const sql::statement::Transaction& statement) {
  bool& read_only = session_.settings.transaction_values().transaction_read_only;
  switch (statement.action) {
    case Action::Begin:
    case Action::Start:
      if (state_ == State::Explicit)
        session_.warn(SqlState::ActiveSqlTransaction, "there is already a transaction in progress");
      state_ = State::Explicit;
      set_modes(statement.modes);
      return statement.action == Action::Begin ? "BEGIN" : "START TRANSACTION";
    case Action::Commit:
    case Action::Rollback:
      return finish_block(statement.action == Action::Commit, statement.chain);
    case Action::Savepoint:
      require_block("SAVEPOINT");
      savepoints_.push_back({statement.savepoint, mark(), read_only});
      return "SAVEPOINT";
    case Action::Release:
      require_block("RELEASE SAVEPOINT");
      read_only = savepoints_[find_savepoint(statement.savepoint)].read_only;
      savepoints_.resize(find_savepoint(statement.savepoint));
      return "RELEASE";
    case Action::RollbackTo:
      require_block("ROLLBACK TO SAVEPOINT");
      savepoints_.resize(find_savepoint(statement.savepoint) + 1);
      return_to(savepoints_.back());
      state_ = State::Explicit;
      return "ROLLBACK";
    case Action::SetModes:
      if (state_ == State::Implicit && host_.call_depth == 0)
        session_.warn(SqlState::NoActiveSqlTransaction, "SET TRANSACTION can only be used in transaction blocks");
      set_modes(statement.modes);
      return "SET";
    case Action::SetDefaultModes:
      set_default_modes(statement.modes);
      return "SET";
  }
  FIRN_UNREACHABLE();
}

}  // namespace firn::engine
