// One session's transaction as SQL sees it: implicit or begun with BEGIN, with its savepoints, its draft of the catalog
// and its snapshot.
#pragma once

#include "engine/execution/statement_host.hpp"
#include "engine/session/session_state.hpp"

namespace firn::engine {

class TransactionBlock {
 public:
  // All that a statement or a savepoint has to undo.
  struct Mark {
    codegen::Host::Savepoint changes;
    CatalogPtr draft;  // Null if the transaction had none.
  };

  TransactionBlock(SessionState& session, StatementHost& host) : session_(session), host_(host) {}

  TransactionStatus status() const;
  bool is_implicit() const { return state_ == State::Implicit; }
  bool is_first_statement() const { return statement_count_ == 1; }
  uint64_t ended_count() const { return ended_count_; }
  PartitionId home_partition() const { return home_; }
  void set_home_partition(PartitionId partition) { home_ = partition; }

  // Begins an implicit transaction if there is none.
  void start_statement();
  // Moves on to the newest catalog, or only to its privileges if the transaction has a draft or a forked snapshot.
  void refresh_catalog();
  // Before a statement that reads or writes data. If nothing else will follow in the transaction, it needs no snapshot.
  void start_reading(bool is_last_statement);
  // Keeps DDL away from the tables until the transaction ends. Not needed if it ends with this statement.
  void lock_tables(const Executable& executable);
  // The statement, or its part up to a procedure's COMMIT, will not run again.
  void end_statement() {
    session_.locks.keep();
    session_.transaction.leave_queues();
  }
  bool keeps_snapshot() const {
    return session_.settings.values().transaction_isolation >= sql::IsolationLevel::RepeatableRead;
  }
  // Whether nothing can make the transaction writable again.
  bool stays_read_only() const;
  // Before DDL. May throw Retry.
  void lock_catalog();
  // Before a change to roles or databases. May throw Retry.
  void lock_cluster();
  void set_draft(CatalogPtr draft);
  bool has_draft() const { return has_draft_; }
  void drop_temporary_objects();
  // Null if there is none.
  CatalogPtr draft() const { return has_draft_ ? session_.catalog : nullptr; }
  void restore_draft(const CatalogPtr& draft);
  // Asks for the table to be frozen after the commit.
  void note_bulk_write(std::shared_ptr<storage::Table> table);

  Mark mark();
  void rollback_to(const Mark& mark);
  // May throw Retry, and is then still open.
  void commit();
  void abort();
  // After an error.
  void fail();

  // Returns the command tag.
  std::string_view run(const sql::statement::Transaction& statement);
  sql::TransactionModes modes() const;
  void set_modes(const sql::TransactionModes& modes);
  void require_block(std::string_view command) const;
  void forbid_block(std::string_view command) const;

 private:
  enum class State : uint8_t { Idle, Implicit, Explicit, Failed };
  struct Savepoint {
    std::string name;
    Mark mark;
    bool read_only;
  };

  void begin();
  void end(bool committed);
  void refresh_privileges();
  void unlock_catalog();
  void apply_on_commit();
  void change_catalog(sql::Catalog draft);
  void unlock_cluster();
  std::string_view finish_block(bool commits, bool chain);
  void set_default_modes(const sql::TransactionModes& modes);
  size_t find_savepoint(const std::string& name) const;
  void return_to(const Savepoint& savepoint);
  void vote_for_home();

  SessionState& session_;
  StatementHost& host_;
  State state_ = State::Idle;
  bool has_read_ = false;
  bool has_draft_ = false;
  uint32_t statement_count_ = 0;
  storage::TransactionId catalog_lock_ = storage::TransactionId::None;
  storage::TransactionId cluster_lock_ = storage::TransactionId::None;
  std::vector<sql::ClusterRef> locked_clusters_;  // Those of the drafts that were made under that lock.
  uint64_t privileges_from_ = 0;                  // The version that refresh_privileges() has last looked at.
  std::vector<Savepoint> savepoints_;
  std::vector<std::shared_ptr<storage::Table>> to_freeze_;
  uint64_t catalog_without_on_commit_ = 0;  // The last version in which no table of the session had ON COMMIT.
  uint64_t ended_count_ = 0;
  PartitionId home_{};
  int32_t home_votes_ = 0;
};

}  // namespace firn::engine
