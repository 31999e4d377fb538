#include "engine/reuse/refresh.hpp"

#include <algorithm>

#include "engine/execution/statement_host.hpp"
#include "engine/session/session_state.hpp"
#include "storage/table/table.hpp"

namespace firn::engine::reuse {
namespace {

// Each subset of the changed tables takes a plan.
constexpr size_t most_changed_tables = 4;

// Listing a changed row costs several times as much as scanning one, so more than this share never pays.
uint64_t most_listed_rows(const storage::Table& table) { return table.approximate_rows() / 8 + 1024; }

}  // namespace

bool is_interruption(const SqlError& error) {
  return error.state() == SqlState::QueryCanceled || error.state() == SqlState::AdminShutdown;
}

uint64_t RunContext::run(const Plan& plan, std::span<const codegen::RowSource* const> sources, RowBuffer& out) const {
  host.cached_rows = sources;
  return plan.program->run(host, nullptr, out);
}

Refresh::Refresh(RunContext& context, const Candidate& candidate, double estimated_ns)
    : context_(context), candidate_(candidate) {
  record_.compute_ns = static_cast<int64_t>(estimated_ns);
  record_.touch(start_ns_);
}

Refresh::Refresh(RunContext& context, const Candidate& candidate, const Store::Entry& entry)
    : context_(context),
      candidate_(candidate),
      current_(entry.handle),
      record_(entry.record),
      contents_(EntryContents::decode(entry.bytes)),
      bulk_(context.store.part(contents_.bulk)),
      is_bulk_stored_(true) {
  record_.touch(start_ns_);
}

std::unique_ptr<Refresh> Refresh::derive(RunContext& context, const Candidate& candidate) {
  std::vector<Store::Entry> family = context.store.entries(candidate.family);
  std::ranges::sort(family, {}, [](const Store::Entry& entry) { return EntryContents::decode(entry.bytes).rows; });
  for (Store::Entry& entry : family) {
    const EntryContents source = EntryContents::decode(entry.bytes);
    const auto covers = [](std::string_view mark, const TableInput& input) {
      return TableMark::has_columns(mark, input.columns);
    };
    if (source.context != candidate.context || !std::ranges::equal(source.marks, candidate.inputs, covers)) continue;
    const Signature signature = Signature::decode(source.signature);
    const std::optional<Derivation> derivation = Derivation::find(candidate.partial->signature, signature);
    if (!derivation) continue;

    auto refresh = std::make_unique<Refresh>(context, candidate, static_cast<double>(entry.record.compute_ns));
    const GroupShape source_shape{.key_count = signature.key_count};
    std::optional<std::string> bulk =
        derivation->run({context.store.part(source.bulk), source.overlay, &source_shape}, candidate.partial->shape);
    if (!bulk) continue;
    refresh->contents_.marks = source.marks;
    refresh->is_derived_ = true;
    refresh->adopt_bulk(std::move(*bulk));
    entry.record.touch(now_ns());
    context.store.update(entry.handle, entry.record);
    return refresh;
  }
  return nullptr;
}

// Takes the marks in any case. Tables whose changes cannot be worked in come first, since the others need not be listed
// if one of those has any.
bool Refresh::compare_tables() {
  context_.store.start_entry(record_.worth(start_ns_));
  changes_.resize(candidate_.inputs.size());
  bool is_complete = !contents_.marks.empty();
  uint64_t allowed = context_.keeps_all ? UINT64_MAX : contents_.most_changes;
  for (const bool linear : {false, true}) {
    for (size_t i = 0; i < changes_.size(); ++i) {
      const TableInput& input = candidate_.inputs[i];
      if (input.is_linear != linear) continue;
      const uint64_t most_rows = is_complete ? std::min(allowed, most_listed_rows(*input.table)) : 0;
      changes_[i] = std::make_unique<TableChanges>(context_.host, context_.store, input,
                                                   contents_.marks.empty() ? "" : contents_.marks[i], most_rows,
                                                   context_.may_store);
      is_complete &= changes_[i]->is_complete() && changes_[i]->size() <= most_rows;
      allowed -= std::min(allowed, changes_[i]->size());
      if (changes_[i]->has_new_mark()) current_.reset();
    }
  }
  return is_complete;
}

std::unique_ptr<KeptRows> Refresh::revalidate() {
  if (!compare_tables()) return nullptr;
  try {
    if (!work_in_changes()) return nullptr;
  } catch (const SqlError& error) {
    if (is_interruption(error)) throw;
    return nullptr;
  }
  const int64_t saved_ns = record_.compute_ns - (now_ns() - start_ns_ - planning_ns_);
  has_paid_ = saved_ns > 0;
  record_.saved_ns += saved_ns;
  ++record_.hits;
  return publish();
}

// Let Q be the aggregate, which is linear in each changed table, and write each table's old state as its new one minus
// its changes. Multiplying out, Q has grown by the sum over all non-empty sets S of changed tables of Q with the
// changes of S and the new state of the others, subtracted where S is even. So no old state of a table is ever read.
bool Refresh::work_in_changes() {
  std::vector<Analysis::Changed> changed;
  uint64_t changed_rows = 0;
  for (size_t input = 0; input < changes_.size(); ++input) {
    if (changes_[input]->size() > 0) changed.push_back({input, changes_[input]->size()});
    changed_rows += changes_[input]->size();
  }
  if (changed.empty()) return true;
  if (changed.size() > most_changed_tables) return false;

  const int64_t start_ns = now_ns();
  const KeptRows kept(bulk_, contents_.overlay, shape());
  GroupEditor editor(*shape(), &kept);
  std::deque<RowBuffer> groups;
  for (uint32_t members = 1; members < 1U << changed.size(); ++members) {
    std::vector<Analysis::Changed> subset;
    std::vector<const codegen::RowSource*> sources;
    for (uint32_t left = members; left != 0; left &= left - 1)
      sources.push_back(changes_[subset.emplace_back(changed[std::countr_zero(left)]).input].get());
    planning_ns_ -= now_ns();
    const std::shared_ptr<const Plan> plan =
        context_.analysis.plan_changes(context_.host.planner(), candidate_, subset);
    planning_ns_ += now_ns();
    context_.run(*plan, sources, groups.emplace_back(std::span<const Type>(), Arena::Source::Scratch));
    for (const Value* group : groups.back().rows()) {
      bool subtracts = subset.size() % 2 == 0;
      for (size_t i = 0; i < subset.size(); ++i) subtracts ^= group[shape()->width() + i].datum.low != 0;
      if (!editor.apply(group, subtracts)) return false;
    }
  }
  std::optional<GroupEditor::Packed> packed = editor.finish();
  if (!packed) return false;
  if (packed->bulk) adopt_bulk(std::move(*packed->bulk));
  contents_.overlay = context_.bytes.emplace_back(std::move(packed->overlay));
  ++record_.revalidations;
  if (now_ns() - start_ns - planning_ns_ > record_.compute_ns) contents_.most_changes = changed_rows / 2;
  return true;
}

std::unique_ptr<KeptRows> Refresh::replace(const RowBuffer& rows, int64_t compute_ns) {
  if (changes_.empty()) compare_tables();
  BulkPacker packer(rows.types(), shape(), rows.size());
  for (const Value* row : rows.rows()) packer.add(row);
  adopt_bulk(packer.finish());
  record_.compute_ns = compute_ns;
  ++record_.computations;
  // One slow run must not rule revalidation out for ever.
  if (contents_.most_changes < UINT64_MAX / 2) contents_.most_changes += contents_.most_changes / 2 + 16;
  context_.store.start_entry(record_.worth(now_ns()));
  return publish();
}

void Refresh::adopt_bulk(std::string bulk) {
  bulk_ = context_.bytes.emplace_back(std::move(bulk));
  is_bulk_stored_ = false;
  contents_.overlay = {};
  current_.reset();
}

std::unique_ptr<KeptRows> Refresh::publish() {
  auto rows = std::make_unique<KeptRows>(bulk_, contents_.overlay, shape());
  if (current_) context_.store.update(*current_, record_);
  if (current_ || !context_.may_store) return rows;
  if (!is_bulk_stored_) {
    const std::optional<Store::Object> bulk =
        context_.store.add_part({~candidate_.key.low, candidate_.key.high}, bulk_);
    if (!bulk) return rows;
    contents_.bulk = bulk->handle;
  }
  const std::string signature = candidate_.partial ? candidate_.partial->signature.encode() : "";
  EntryContents next{candidate_.kind,
                     context_.session.database->id(),
                     context_.session.identity.current_role(),
                     candidate_.tables,
                     rows->size(),
                     candidate_.context,
                     signature,
                     contents_.most_changes,
                     contents_.bulk,
                     contents_.overlay};
  std::vector<Handle> parts{contents_.bulk};
  std::deque<std::string> marks;
  for (const auto& table : changes_) {
    next.marks.emplace_back(marks.emplace_back(table->mark().encode()));
    table->mark().add_parts(parts);
  }
  context_.store.publish(candidate_.key, candidate_.family, next.encode(), parts, record_);
  return rows;
}

std::string Refresh::describe() const {
  uint64_t added = 0;
  uint64_t gone = 0;
  for (const auto& table : changes_) {
    added += table->added_rows();
    gone += table->gone_rows();
  }
  return fmt::format("{} of {}{} (rows added: {}, subtracted: {})", name_of(candidate_.kind), candidate_.tables,
                     is_derived_ ? ", from a wider entry" : "", added, gone);
}

}  // namespace firn::engine::reuse
