// The data of one session that the parts of the engine share. One thread uses it at a time.
#pragma once

#include <unordered_map>

#include "engine/catalog/database.hpp"
#include "engine/session/activity.hpp"
#include "engine/session/cursors.hpp"
#include "engine/session/identity.hpp"
#include "engine/session/interrupts.hpp"
#include "engine/session/notifications.hpp"
#include "engine/session/result_stream.hpp"
#include "engine/session/session.hpp"
#include "engine/session/session_types.hpp"
#include "engine/settings/settings.hpp"
#include "engine/system/session_inspector.hpp"
#include "engine/transaction/advisory_locks.hpp"
#include "engine/transaction/sequences.hpp"
#include "storage/transaction/transaction.hpp"

namespace firn::engine {

struct Services;
class Snapshot;

struct NameHash : std::hash<std::string_view> {
  using is_transparent = void;
};
using NamedStatements = std::unordered_map<std::string, StatementPtr, NameHash, std::equal_to<>>;

struct SessionState {
  SessionState(Services& services, const Session::Login& login);
  ~SessionState();

  void notice(Diagnostic diagnostic);
  void warn(SqlState state, std::string message) { notice({Severity::Warning, state, std::move(message)}); }
  // The schemas that the current role may use, with the temporary one first unless pg_temp places it. Valid until one
  // of the three changes.
  std::span<const std::string> search_path();
  // For a statement of the current role.
  sql::BindContext bind_context(const sql::Catalog& version);
  PlanFingerprint plan_fingerprint() const {
    return {settings.plan_fingerprint(), identity.current_role(), has_temporary_schema ? pid : 0};
  }
  // Outside a transaction.
  void follow_configuration();
  void check_writable(std::string_view command) const;
  void check_not_standby(std::string_view command) const;
  const StatementPtr& find_statement(std::string_view name) const;
  void name_statement(std::string name, StatementPtr statement);

  Services& services;
  uint64_t configuration_version;  // `settings` are at least as new as this.
  Settings settings;
  const std::shared_ptr<Database> database;
  int32_t pid = 0;
  Endpoint client;
  Endpoint server;
  std::string temporary_schema;
  bool has_temporary_schema = false;  // Or has had one in a transaction that rolled back.

  // The newest committed version as of the statement's start, or this transaction's draft.
  CatalogPtr catalog;
  storage::Transaction transaction;
  // Of a query session, from its first analytic query on.
  std::shared_ptr<Snapshot> snapshot;
  bool in_snapshot_process = false;
  Lsn reply_lsn{};

  int64_t statement_start = 0;  // As a timestamptz.
  int64_t statement_end = 0;    // Zero until it has succeeded, and again once the session is idle.
  bool has_planned = false;     // For that statement.
  Interrupts interrupts;
  ResultStream stream;
  Activity activity;
  const SessionInspector inspector{*this};
  Sequences sequences;
  Cursors cursors;
  int32_t trigger_depth = 0;
  SessionLocks locks;
  std::vector<Diagnostic> notices;
  std::vector<std::string> reused;  // For EXPLAIN ANALYZE: the entries that its query has used.
  NamedStatements statements;
  Mailbox mailbox;

 private:
  // Gives the database's count of sessions back, also if the constructor throws.
  struct Visit {
    Database* database;
    ~Visit() {
      if (database != nullptr) --database->sessions;
    }
  } visit_{database.get()};
  // What search_path_ was made from.
  std::vector<std::string> configured_path_;
  std::pair<uint64_t, ObjectId> path_version_;
  std::vector<std::string> search_path_;
  SessionTypes user_types_{*this};

 public:
  Identity identity;  // Last, since logging in needs all the rest.
};

}  // namespace firn::engine
