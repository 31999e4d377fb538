// The statements that act on whole databases, and those that pass messages between sessions.
#include <thread>

#include "engine/execution/commands.hpp"
#include "engine/services.hpp"
#include "engine/session/session_concurrency.hpp"
#include "sql/access/rights.hpp"

namespace firn::engine {
namespace {

namespace statement = sql::statement;

}  // namespace

void Commands::run(const Attempt& attempt, const Plan&, const statement::CreateDatabase& body) {
  block_.forbid_block("CREATE DATABASE");
  session_.check_writable("CREATE DATABASE");
  block_.lock_cluster();
  const sql::Catalog& catalog = session_.catalog->catalog;
  const sql::Rights rights(catalog, session_.identity.current_role());
  if (!rights.has(&sql::RoleDef::create_database)) {
    throw SqlError(SqlState::InsufficientPrivilege, "permission denied to create database");
  }
  const ObjectId owner = body.owner.empty() ? rights.role() : catalog.cluster().role_named(body.owner).id;
  rights.require_member(owner);
  session_.reply_lsn = session_.services.databases.create({.name = body.name,
                                                           .access = {owner},
                                                           .allows_connections = body.allows_connections,
                                                           .connection_limit = body.connection_limit});
  attempt.result.tag = "CREATE DATABASE";
}

void Commands::run(const Attempt& attempt, const Plan&, const statement::DropDatabase& body) {
  block_.forbid_block("DROP DATABASE");
  session_.check_writable("DROP DATABASE");
  attempt.result.tag = "DROP DATABASE";
  // Before the lock is taken, since the sessions that have to end may be waiting for it.
  const sql::DatabaseDef* seen = session_.catalog->catalog.cluster().find_database(body.name);
  if (seen == nullptr && body.if_exists) {
    return session_.notice({Severity::Notice, SqlState::SuccessfulCompletion,
                            fmt::format("database \"{}\" does not exist, skipping", body.name)});
  }
  const sql::DatabaseDef database = session_.catalog->catalog.cluster().database_named(body.name);
  sql::Rights(session_.catalog->catalog, session_.identity.current_role()).require_owner(database);
  if (database.id == session_.database->id())
    throw SqlError(SqlState::ObjectInUse, "cannot drop the currently open database");
  await_no_sessions(database, body.force);
  block_.lock_cluster();
  session_.reply_lsn = session_.services.databases.drop(database);
}

// A client that has just disconnected may not have been noticed yet.
void Commands::await_no_sessions(const sql::DatabaseDef& database, bool force) {
  const Clock::time_point deadline = Clock::now() + std::chrono::seconds(5);
  while (session_.services.databases.has_sessions(database.id)) {
    for (const Activity::Report& other : force ? session_.services.sessions.list() : std::vector<Activity::Report>()) {
      if (other.database != database.id) continue;
      check_may_interrupt(session_, other.role);
      session_.services.sessions.interrupt(other.pid, true);
    }
    if (Clock::now() > deadline) throw database_in_use(database.name);
    session_.interrupts.check();
    const ForkGate::Outside outside(session_.services.gate);
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

// For DDL that has made `after` of the cluster in `before`.
void Commands::change_cluster(const sql::Catalog& before, const sql::Catalog& after) {
  for (const sql::DatabaseDef& database : before.cluster().databases) {
    if (after.cluster().find_database(database.id)->name != database.name) await_no_sessions(database, false);
  }
  block_.lock_cluster();
  if (session_.catalog->catalog.shared_cluster() != before.shared_cluster())
    throw storage::Retry{storage::Retry::Reason::StaleSchema};
  for (const sql::RoleDef& role : before.cluster().roles) {
    if (after.cluster().find_role(role.id) == nullptr) session_.services.databases.check_unneeded(role, after);
  }
  store_cluster(session_.transaction, after.cluster());
}

void Commands::run(const Attempt& attempt, const Plan&, const statement::Listen& body) {
  if (body.starts) session_.check_not_standby("LISTEN");
  body.starts ? session_.mailbox.listen(body.channel) : session_.mailbox.unlisten(body.channel);
  attempt.result.tag = body.starts ? "LISTEN" : "UNLISTEN";
}

void Commands::run(const Attempt& attempt, const Plan&, const statement::Notify& body) {
  session_.check_not_standby("NOTIFY");
  session_.mailbox.notify(body.channel, body.payload);
  attempt.result.tag = "NOTIFY";
}

}  // namespace firn::engine
