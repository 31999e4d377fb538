#include "engine/execution/query_runner.hpp"

#include <algorithm>

#include "engine/services.hpp"
#include "engine/snapshot/snapshot.hpp"
#include "storage/table/table.hpp"

namespace firn::engine {

using storage::Reader;

const Value* program_parameters(const Statement* statement, std::span<const Value> from_client) {
  return statement != nullptr && !statement->lifted_values.empty() ? statement->lifted_values.data()
                                                                   : from_client.data();
}

std::string describe_placement(const Plan& plan) {
  if (plan.weight == Weight::Analytic) return "analytic";
  const sql::Footprint& footprint = plan.footprint;
  if (footprint.all_partitions || footprint.partition_keys.size() > 1) return "crossing partitions";
  if (footprint.unknown_keys) return "partitions found at run time";
  return footprint.partition_keys.empty() ? "shared partition" : "single partition";
}

bool QueryRunner::is_for_session_snapshot(const Plan& plan) const {
  return session_.snapshot && (!plan.tables.empty() || plan.footprint.unknown_keys);
}

uint64_t QueryRunner::run(const Request& request, RowBuffer& rows) {
  const Plan& plan = request.plan;
  const Value* parameters = program_parameters(request.statement, request.parameters);
  if (is_for_session_snapshot(plan)) {
    if (request.statement == nullptr) throw not_supported("this statement in a query session that has forked");
    plan.program->note_scans();
    return session_.snapshot->run(session_, *request.statement, request.parameters, rows, request.counters);
  }
  if (plan.weight != Weight::Analytic) return run_under_tokens(plan, parameters, rows, request.counters);
  if (request.statement != nullptr) {
    if (const std::shared_ptr<Snapshot> snapshot = choose_snapshot(plan)) {
      plan.program->note_scans();
      return snapshot->run(session_, *request.statement, request.parameters, rows, request.counters);
    }
  }
  return run_live(request, parameters, rows);
}

// Null if the query is to read the live data, which it also does if a fork fails.
std::shared_ptr<Snapshot> QueryRunner::choose_snapshot(const Plan& plan) {
  const SettingValues& settings = session_.settings.values();
  if (settings.snapshot == SnapshotMode::Live || plan.tables.empty() || plan.footprint.calls_volatile ||
      plan.reads_system_view || session_.transaction.has_written() ||
      (plan.yields_row_keys && !settings.transaction_read_only)) {
    return nullptr;
  }
  session_.transaction.release_tokens();
  Snapshots& snapshots = session_.services.snapshots;
  if (!session_.transaction.has_snapshot()) {
    if (session_.has_temporary_schema) return nullptr;
    return snapshots.shared(session_, std::chrono::milliseconds(settings.snapshot_max_age_ms),
                            settings.snapshot == SnapshotMode::Fork || settings.snapshot_max_age_ms > 0);
  }
  if (!block_.stays_read_only()) return nullptr;
  session_.snapshot = snapshots.fork_for(session_);
  if (session_.snapshot) session_.transaction.drop_snapshot();
  return session_.snapshot;
}

uint64_t QueryRunner::run_live(const Request& request, const Value* parameters, RowBuffer& rows) {
  storage::Transaction& transaction = session_.transaction;
  struct StatementSnapshot {
    storage::Transaction* owner;
    ~StatementSnapshot() {
      if (owner != nullptr) owner->drop_snapshot();
    }
  } const statement_snapshot{transaction.has_snapshot() ? nullptr : &transaction};
  transaction.release_tokens();
  if (statement_snapshot.owner != nullptr) transaction.take_snapshot();
  session_.reply_lsn = std::max(session_.reply_lsn, session_.services.store.newest_commit_lsn());
  check_definitions(request.plan);
  host_.prepare(Reader::Mode::Borrowing);
  if (request.statement == nullptr || request.statement->plan.get() != &request.plan)
    return request.plan.program->run(host_, parameters, rows, request.counters);
  return session_.services.reuse.run(session_, host_, *request.statement, request.parameters, rows, request.counters);
}

uint64_t QueryRunner::run_under_tokens(const Executable& executable, const Value* parameters, RowBuffer& rows,
                                       std::vector<uint64_t>* counters) {
  if (session_.snapshot && !executable.tables.empty())
    throw not_supported("this statement in a query session that has forked");
  take_tokens(executable, parameters);
  const uint64_t count = executable.program->run(host_, parameters, rows, counters);
  if (!executable.footprint.writes) return count;

  check_definitions(executable);
  const SettingValues& settings = session_.settings.values();
  if (settings.freeze_on_commit || (settings.auto_freeze && (host_.supplied_rows != nullptr ||
                                                             count >= static_cast<uint64_t>(settings.chunk_rows)))) {
    for (const Executable::TableUse& use : executable.tables) {
      if (use.write) block_.note_bulk_write(use.table);
    }
  }
  return count;
}

// Taking the predicted tokens first, and so in order, saves the statement from being undone when it finds one busy.
void QueryRunner::take_tokens(const Executable& executable, const Value* parameters) {
  storage::Transaction& transaction = session_.transaction;
  const sql::Footprint& footprint = executable.footprint;
  // A routine may have branches that are rarely taken, and would hold up every partition for their sake.
  const bool takes_all = footprint.all_partitions && !footprint.calls_volatile;
  for (const Executable::TableUse& use : executable.tables) {
    if (takes_all || !use.definition->partition_key) transaction.predict(*use.table, use.write);
  }
  for (const sql::ExprPtr& key : footprint.partition_keys) {
    const auto* constant = key->as<sql::Constant>();
    const Value& value = constant != nullptr ? constant->value : parameters[key->as<sql::Parameter>()->index];
    transaction.predict(session_.services.store.partition_of(key->type, value));
  }
  transaction.take_tokens();
}

// DDL publishes its catalog before it lets go of its tables. So if that happened after the plan was chosen, it shows
// now.
void QueryRunner::check_definitions(const Executable& executable) const {
  if (block_.has_draft() || session_.catalog->id == session_.database->catalog_id()) return;
  const CatalogPtr newest = session_.database->catalog();
  for (const Executable::TableUse& use : executable.tables) {
    const sql::CatalogObject* object = newest->catalog.find(use.definition->id);
    if (object == nullptr || *object != sql::CatalogObject(use.definition))
      throw storage::Retry{storage::Retry::Reason::StaleSchema};
  }
}

}  // namespace firn::engine
