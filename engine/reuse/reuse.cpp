#include "engine/reuse/reuse.hpp"

#include <atomic>

#include "engine/execution/query_runner.hpp"
#include "engine/reuse/analysis_cache.hpp"
#include "engine/reuse/store/shared_region.hpp"
#include "engine/reuse/supplier.hpp"
#include "engine/session/session_state.hpp"
#include "sql/access/rights.hpp"
#include "storage/transaction/read_access.hpp"

namespace firn::engine {
namespace {

// A template needs a few instances before it shows which of its constants vary.
constexpr uint32_t statement_credits = 6;
// Looking for entries takes a fraction of a millisecond, which a query that takes this long does not notice.
constexpr double always_look_ns = 50e6;

bool may_reuse(const SettingValues& settings, const Statement& statement, const storage::Reader& reader) {
  const Plan& plan = *statement.plan;
  // A serializable transaction has to record what it reads.
  return settings.reuse && settings.optimizer && plan.weight == Weight::Analytic && !plan.tables.empty() &&
         !plan.footprint.calls_volatile && !plan.reads_system_view && plan.lifted.empty() &&
         statement.scope == nullptr && storage::ReadAccess::reads_of(reader) == nullptr;
}

// What the ledger knows about a statement, without a look at its plan.
class Standing {
 public:
  Standing(reuse::Ledger& ledger, const SessionState& session, const Statement& statement,
           std::span<const Value> parameters)
      : template_key_(hash(session, statement.scanned ? statement.scanned->shape : statement.text)),
        own_(ledger[~hash(session, statement.text + reuse::bytes_of_parameters(*statement.plan, parameters))]),
        is_repeated_(own_.note_sighting()),
        is_familiar_(ledger[template_key_].note_sighting()),
        credit_(is_repeated_ ? own_ : ledger[template_key_]) {}

  uint64_t template_key() const { return template_key_; }
  bool is_repeated() const { return is_repeated_; }
  bool deserves_look(const Plan& plan) {
    if (is_repeated_ && own_.figure() == wants_timing) return false;
    return (is_repeated_ || is_familiar_ || query_of(plan.bound)->estimated_cost >= always_look_ns) &&
           credit_.may_try();
  }
  void note_plain_run() { own_.set_figure(elapsed_ns()); }
  void note_run(const reuse::Supplier& supplier) {
    const uint64_t plain_ns = supplier.has_computed() || supplier.hits().empty() ? 0 : own_.figure();
    const bool was_slower = plain_ns > 0 && elapsed_ns() > plain_ns;
    supplier.hits().empty() || was_slower ? credit_.charge(statement_credits) : credit_.refund();
    // The plain run may have been a first one, without machine code. A gain that is not clear wears that figure down,
    // until it is taken again.
    if (was_slower) {
      own_.set_figure(wants_timing);
    } else if (elapsed_ns() > plain_ns / 4 && plain_ns > 0) {
      own_.set_figure(plain_ns - plain_ns / 8);
    }
  }
  void note_failure() { credit_.charge(0); }

 private:
  static constexpr uint64_t wants_timing = UINT64_MAX;

  static uint64_t hash(const SessionState& session, std::string_view text) {
    return std::hash<std::string_view>{}(text) + raw(session.database->id());
  }
  uint64_t elapsed_ns() const { return reuse::now_ns() - start_ns_; }

  const uint64_t template_key_;
  reuse::Ledger::Account& own_;
  const bool is_repeated_;
  const bool is_familiar_;
  reuse::Ledger::Account& credit_;
  const int64_t start_ns_ = reuse::now_ns();
};

}  // namespace

struct Reuse::State {
  std::atomic<uint64_t>& hits() const { return *shared_hits.as<std::atomic<uint64_t>>(); }

  reuse::Store store;
  reuse::Ledger ledger;
  reuse::AnalysisCache analyses;
  reuse::SharedRegion shared_hits{sizeof(std::atomic<uint64_t>)};
};

Reuse::Reuse(const SettingValues& settings, uint64_t memory_limit_bytes)
    : state_(new State{{settings.reuse_memory_bytes < 0 ? memory_limit_bytes / 8 : settings.reuse_memory_bytes,
                        settings.reuse_eviction}}) {}

Reuse::~Reuse() = default;

uint64_t Reuse::run(SessionState& session, StatementHost& host, const Statement& statement,
                    std::span<const Value> parameters, RowBuffer& rows, std::vector<uint64_t>* counters) {
  const Plan& plan = *statement.plan;
  const SettingValues& settings = session.settings.values();
  const auto run_plainly = [&](RowBuffer& out) {
    return plan.program->run(host, program_parameters(&statement, parameters), out, counters);
  };
  if (!may_reuse(settings, statement, host.reader) || budget_bytes() == 0) return run_plainly(rows);

  Standing standing(state_->ledger, session, statement, parameters);
  const bool keeps_all = settings.reuse_admission == ReuseAdmission::KeepAll;
  // EXPLAIN ANALYZE makes no entry, so that the ordinary plan can be studied again and again.
  const bool explains = std::holds_alternative<sql::statement::Explain>(plan.bound.body);
  if (!keeps_all && !explains && !standing.deserves_look(plan)) {
    const uint64_t count = run_plainly(rows);
    standing.note_plain_run();
    return count;
  }
  reuse::Store::Visit visit(state_->store);
  if (!visit.is_seated()) return run_plainly(rows);

  // What a transaction sees of its own changes would only have to be taken out again by the next reader.
  const bool may_store = !session.transaction.has_written();
  std::shared_ptr<reuse::Analysis> analysis;
  std::optional<reuse::RunContext> context;
  std::optional<reuse::Supplier> supplier;
  try {
    analysis = state_->analyses.find_or_make(session, host, statement, parameters, state_->ledger);
    context.emplace(session, host, *analysis, visit, may_store, keeps_all);
    supplier.emplace(*context, state_->ledger,
                     reuse::Supplier::Request{plan, standing.template_key(), standing.is_repeated(),
                                              may_store && !explains, budget_bytes()});
    supplier->prepare();
  } catch (const SqlError& error) {
    if (reuse::is_interruption(error)) throw;
    standing.note_failure();
    return run_plainly(rows);
  }
  const uint64_t count = supplier->run(rows, run_plainly);
  standing.note_run(*supplier);
  state_->hits() += supplier->hits().size();
  if (explains) session.reused = supplier->hits();
  return count;
}

std::vector<Reuse::EntryInfo> Reuse::list(const SessionState& session) {
  const bool is_superuser = sql::Rights(session.catalog->catalog, session.identity.current_role()).is_superuser();
  std::vector<EntryInfo> infos;
  reuse::Store::Visit visit(state_->store);
  if (!visit.is_seated()) throw SqlError(SqlState::ObjectInUse, "too many queries are using the cache");
  for (const reuse::Store::Entry& entry : visit.entries(std::nullopt)) {
    const auto contents = reuse::EntryContents::decode(entry.bytes);
    if (contents.database != session.database->id() ||
        (contents.role != session.identity.current_role() && !is_superuser))
      continue;
    const reuse::Record& record = entry.record;
    infos.push_back({name_of(contents.kind), std::string(contents.tables), contents.rows, entry.charged_bytes,
                     record.hits, record.revalidations, record.computations,
                     static_cast<double>(record.compute_ns) / 1e6, static_cast<double>(record.saved_ns) / 1e6});
  }
  return infos;
}

uint64_t Reuse::budget_bytes() const { return state_->store.budget_bytes(); }
uint64_t Reuse::hits() const { return state_->hits(); }
uint64_t Reuse::used_bytes() const { return state_->store.used_bytes(); }

}  // namespace firn::engine
