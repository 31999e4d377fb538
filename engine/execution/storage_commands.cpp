// The statements that act on definitions, on whole tables or on the data directory.
#include "engine/catalog/catalog_change.hpp"
#include "engine/catalog/temporary_schema.hpp"
#include "engine/execution/commands.hpp"
#include "engine/services.hpp"
#include "sql/access/rights.hpp"
#include "sql/ddl/ddl.hpp"
#include "sql/plpgsql/late_scope.hpp"
#include "storage/table/table.hpp"

namespace firn::engine {

namespace statement = sql::statement;

void Commands::run(const Attempt& attempt, const Plan& plan, const statement::Ddl&) {
  storage::Store& store = session_.services.store;
  session_.check_writable("DDL");
  if (host_.has_deferred_actions())
    throw SqlError(SqlState::ObjectInUse, "cannot run DDL while constraint checks are pending");
  block_.lock_catalog();
  CatalogPtr before;
  sql::Catalog draft;
  const auto apply = [&] {
    before = session_.catalog;
    draft = before->catalog;
    sql::BindContext context = host_.planner().bind_context(draft);
    if (attempt.statement.scope != nullptr && sql::takes_variables(plan.parsed))
      context.variables = &attempt.statement.scope->resolver();
    return sql::apply_ddl(plan.parsed, draft, context, [&] { return store.new_id(); });
  };
  sql::DdlOutcome outcome = apply();
  for (const sql::TableRef& table : outcome.truncated) host_.fire_before(table, codegen::RowChange::Truncate);
  if (session_.catalog != before) outcome = apply();  // A trigger has run DDL.
  if (draft.shared_cluster() != before->catalog.shared_cluster()) change_cluster(before->catalog, draft);
  if (draft.find_schema(session_.temporary_schema) != nullptr) session_.has_temporary_schema = true;
  block_.set_draft(std::make_shared<CatalogVersion>(std::move(draft)));

  CatalogChange change(store, session_.transaction, *session_.database, before->catalog, session_.catalog->catalog,
                       [this] { session_.interrupts.check(); });
  // A rewrite or a new constraint has to see every row. CREATE TABLE AS is a query like any other.
  std::optional<storage::Transaction::IgnoreSnapshot> all_rows;
  if (outcome.tag_counts_rows) {
    block_.start_reading(attempt.is_last);
  } else {
    all_rows.emplace(session_.transaction);
  }
  uint64_t rows = 0;
  const Identity::Borrowed runner(session_.identity, outcome.follow_up_role);
  for (sql::BoundStatement& follow_up : outcome.follow_ups) {
    RowBuffer ignored;
    rows =
        queries_.run_under_tokens(*host_.planner().compile(std::move(follow_up)), attempt.parameters.data(), ignored);
  }
  change.finish();
  all_rows.reset();
  for (const sql::TableRef& table : outcome.truncated) {
    host_.queue_after(session_.catalog->catalog.get<sql::TableDef>(table->id), codegen::RowChange::Truncate);
  }
  host_.run_queued_actions();
  for (Diagnostic& notice : outcome.notices) session_.notice(std::move(notice));
  attempt.result.tag = outcome.tag_counts_rows ? fmt::format("{} {}", outcome.tag, rows) : outcome.tag;
}

void Commands::drop_temporary_objects() {
  if (session_.catalog->catalog.find_schema(session_.temporary_schema) == nullptr) return;
  block_.lock_catalog();
  const CatalogPtr before = session_.catalog;
  block_.set_draft(std::make_shared<CatalogVersion>(without_schema(before->catalog, session_.temporary_schema)));
  CatalogChange(session_.services.store, session_.transaction, *session_.database, before->catalog,
                session_.catalog->catalog)
      .finish();
}

void Commands::run(const Attempt& attempt, const Plan&, const statement::Vacuum& body) {
  storage::Store& store = session_.services.store;
  if (body.vacuum) {
    block_.forbid_block("VACUUM");
    store.collect_garbage();
  }
  const sql::Catalog& catalog = session_.catalog->catalog;
  const sql::Rights rights(catalog, session_.identity.current_role());
  for (const sql::TableRef& definition : body.tables) {
    if (!rights.owns(definition) && !rights.acts_as(catalog.database().access.owner)) {
      session_.warn(SqlState::Warning,
                    fmt::format("skipping \"{}\": only its owner or the database's may do this", definition->name));
      continue;
    }
    const std::shared_ptr<storage::Table> table = store.find_table(definition->storage);
    if (!table) continue;
    if (body.freeze) session_.services.maintenance.freeze(*table, [&] { host_.check_interrupts(); });
    if (body.analyze && !session_.snapshot) table->statistics(session_.transaction.reader(), true);
    if (!attempt.nested) session_.transaction.release_tokens();
  }
  if (body.analyze) session_.catalog->plans.clear();
  attempt.result.tag = body.vacuum ? "VACUUM" : "ANALYZE";
}

void Commands::run(const Attempt& attempt, const Plan&, const statement::Checkpoint&) {
  session_.services.maintenance.checkpoint([&] { session_.interrupts.check(); });
  attempt.result.tag = "CHECKPOINT";
}

void Commands::run(const Attempt& attempt, const Plan&, const statement::LockTables& body) {
  block_.require_block("LOCK TABLE");
  if (storage::LockMode{body.mode} > storage::LockMode::RowExclusive) session_.check_not_standby("LOCK TABLE");
  for (const sql::TableRef& definition : body.tables) {
    const std::shared_ptr<storage::Table> table = session_.services.store.find_table(definition->storage);
    if (!table) throw storage::Retry{storage::Retry::Reason::StaleSchema};
    try {
      session_.transaction.lock_table(*table, storage::LockMode{body.mode});
    } catch (const storage::Retry& retry) {
      if (!body.no_wait || retry.reason != storage::Retry::Reason::Blocked) throw;
      throw SqlError(SqlState::LockNotAvailable, "could not obtain lock on relation \"{}\"", definition->name);
    }
  }
  attempt.result.tag = "LOCK TABLE";
}

}  // namespace firn::engine
