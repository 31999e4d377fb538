#include "engine/reuse/supplier.hpp"

#include "engine/execution/statement_host.hpp"

namespace firn::engine::reuse {
namespace {

using Kind = Candidate::Kind;

// How many entries a place in a template may make before one of them has to be hit. The recycler's authors chose four.
constexpr uint32_t template_credits = 4;
// How often in a row an entry may turn out useless before it is left alone for a while.
constexpr uint32_t entry_credits = 2;
constexpr size_t most_result_bytes = 32 << 20;

}  // namespace

Ledger::Account& Supplier::template_account(const Candidate& candidate) const {
  return ledger_[request_.template_key + (uint64_t{candidate.place} << 3 | raw(candidate.kind)) * 0x9e3779b97f4a7c15];
}

Supplier::Lookup Supplier::look_up(const Candidate& candidate) {
  const std::optional<Store::Entry> entry = context_.store.find(candidate.key);
  if (!entry) return {};
  if (!context_.keeps_all && !ledger_[candidate.key.low].may_try()) return {.has_entry = true};
  return revalidate(candidate, std::make_unique<Refresh>(context_, candidate, *entry));
}

Supplier::Lookup Supplier::revalidate(const Candidate& candidate, std::unique_ptr<Refresh> refresh) {
  std::unique_ptr<KeptRows> rows = refresh->revalidate();
  if (refresh->has_paid()) {
    ledger_[candidate.key.low].refund();
    template_account(candidate).refund();
  } else {
    ledger_[candidate.key.low].charge(entry_credits);
  }
  if (rows) hits_.push_back(refresh->describe());
  const bool computes = !rows && request_.may_compute;
  return {std::move(rows), computes ? std::move(refresh) : nullptr, true};
}

Supplier::Lookup Supplier::admit(const Candidate& candidate, bool is_repeated) {
  if (!request_.may_compute) return {};
  if (!context_.keeps_all && !(is_repeated && template_account(candidate).may_try())) return {};
  template_account(candidate).charge(template_credits);
  const bool is_result = candidate.kind == Kind::Result;
  const std::shared_ptr<const Plan> plan =
      is_result ? nullptr : context_.analysis.plan(context_.host.planner(), &candidate, {});
  const sql::Query& computation = *query_of(is_result ? request_.plan.bound : plan->bound);
  if (!is_result && !is_worth_keeping(candidate, computation)) return {};
  return {.to_fill = std::make_unique<Refresh>(context_, candidate, computation.estimated_cost)};
}

bool Supplier::is_worth_keeping(const Candidate& candidate, const sql::Query& computation) const {
  // What it costs to read a kept row, and its share of making one, over a few dozen instances.
  constexpr double least_ns_per_row = 60;
  // What it costs to count, pack and store a row that the ordinary plan would only have passed on.
  constexpr double ns_per_match = 400;
  const double rows = computation.root->estimated_rows;
  const double size_bytes = rows * static_cast<double>(candidate.columns.size() * sizeof(Datum));
  if (size_bytes > static_cast<double>(request_.budget_bytes) / 2) return false;
  if (context_.keeps_all) return true;
  const double own_cost = computation.estimated_cost;
  const double whole_cost = query_of(request_.plan.bound)->estimated_cost;
  if (candidate.kind == Kind::WideGroups) return rows * least_ns_per_row <= whole_cost;
  if (own_cost < whole_cost / 10) return false;
  // A part that costs much more than the whole is one of which the ordinary plan computes just a little.
  if (candidate.kind != Kind::Matches) return own_cost <= 4 * whole_cost;
  return own_cost <= 1.5 * whole_cost && rows * ns_per_match <= own_cost;
}

void Supplier::supply(std::span<const Opening> openings, Supplies& supplies) {
  for (const Opening& opening : openings) {
    const Candidate& exact = opening.exact;
    const bool is_repeated = ledger_[exact.key.low].note_sighting() || request_.is_repeated;
    Lookup lookup = look_up(exact);
    // A wide entry serves an instance as it is. One that keeps coming back gets its own, which is smaller.
    if (!lookup.has_entry && exact.partial && (is_repeated || !opening.wide)) {
      if (std::unique_ptr<Refresh> derived = Refresh::derive(context_, exact))
        lookup = revalidate(exact, std::move(derived));
    }
    if (!lookup.has_entry && opening.wide) {
      Lookup wide = look_up(*opening.wide);
      if (!wide.has_entry) wide = admit(*opening.wide, true);
      if (supply(opening, *opening.wide, std::move(wide), supplies)) continue;
    }
    if (!lookup.has_entry) lookup = admit(exact, is_repeated);
    if (!supply(opening, exact, std::move(lookup), supplies)) supply(opening.inner, supplies);
  }
}

bool Supplier::supply(const Opening& opening, const Candidate& candidate, Lookup lookup, Supplies& supplies) {
  if (lookup.to_fill) {
    Supplies inner;
    if (!candidate.partial) supply(opening.inner, inner);
    const std::shared_ptr<const Plan> plan =
        context_.analysis.plan(context_.host.planner(), &candidate, inner.described);
    RowBuffer rows({}, Arena::Source::Scratch);
    const int64_t start_ns = now_ns();
    context_.run(*plan, inner.sources, rows);
    lookup.rows = lookup.to_fill->replace(rows, now_ns() - start_ns);
    has_computed_ = true;
  }
  if (!lookup.rows || (candidate.kind == Kind::Matches && !lookup.rows->expand())) return false;
  supplies.described.push_back({&candidate, lookup.rows->size()});
  supplies.sources.push_back(kept_.emplace_back(std::move(lookup.rows)).get());
  return true;
}

void Supplier::prepare() {
  std::span<const Opening> openings = context_.analysis.openings();
  if (!openings.empty() && openings.front().exact.kind == Kind::Result) {
    const Candidate& whole = openings.front().exact;
    const bool is_repeated = ledger_[whole.key.low].note_sighting() || request_.is_repeated;
    Lookup lookup = look_up(whole);
    if (!lookup.has_entry) lookup = admit(whole, is_repeated);
    result_ = std::move(lookup);
    result_key_ = whole.key.low;
    if (result_.rows) return;
    openings = openings.front().inner;
  }
  supply(openings, supplies_);
  if (!supplies_.sources.empty()) rest_ = context_.analysis.plan(context_.host.planner(), nullptr, supplies_.described);
}

uint64_t Supplier::run(RowBuffer& rows, Run run_plainly) {
  if (result_.rows) return yield_result(rows);
  const auto compute = [&](RowBuffer& out) {
    return rest_ ? context_.run(*rest_, supplies_.sources, out) : run_plainly(out);
  };
  if (!result_key_) return compute(rows);

  // A large result leaves for its client while it grows. So it is held back only if its last size is known to be fine.
  const uint64_t last_bytes = ledger_[*result_key_].figure();
  const bool holds_back = result_.to_fill && last_bytes > RowBuffer::overflow_bytes / 2 &&
                          last_bytes <= std::min<uint64_t>(most_result_bytes, request_.budget_bytes / 2);
  RowBuffer held({}, Arena::Source::Scratch);
  RowBuffer& out = holds_back ? held : rows;
  const uint64_t count = compute(out);
  ledger_[*result_key_].set_figure(out.total_bytes());
  if (result_.to_fill && count == out.size() && (holds_back || out.total_bytes() <= most_result_bytes))
    result_.rows = result_.to_fill->replace(out, now_ns() - start_ns_);
  return holds_back ? yield_result(rows) : count;
}

uint64_t Supplier::yield_result(RowBuffer& rows) const {
  const PackedRows& kept = result_.rows->bulk();
  rows.reset(request_.plan.program->parts().result_types);
  std::vector<Value> row(kept.width());
  for (size_t number = 0; number < kept.size(); ++number) {
    if (number % 4096 == 4095) context_.host.check_interrupts();
    kept.read(number, row.data());
    rows.append(row.data());
  }
  return kept.size();
}

}  // namespace firn::engine::reuse
