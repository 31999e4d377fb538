// A Refresh brings one candidate's entry to the state that the running query sees, and publishes the outcome.
#pragma once

#include <deque>

#include "engine/reuse/entry_contents.hpp"
#include "engine/reuse/plans/analysis.hpp"

namespace firn::engine {
struct SessionState;
class StatementHost;
}  // namespace firn::engine

namespace firn::engine::reuse {

// Any other error may be that of a plan which evaluates expressions for rows that the ordinary one never sees.
bool is_interruption(const SqlError& error);

// What all steps of one run of a query share.
struct RunContext {
  uint64_t run(const Plan& plan, std::span<const codegen::RowSource* const> sources, RowBuffer& out) const;

  SessionState& session;
  StatementHost& host;
  Analysis& analysis;
  Store::Visit& store;
  bool may_store;
  bool keeps_all;
  std::deque<std::string> bytes;  // Of rows that do not lie in the store.
};

class Refresh {
 public:
  // For an entry that does not exist yet.
  Refresh(RunContext& context, const Candidate& candidate, double estimated_ns);
  Refresh(RunContext& context, const Candidate& candidate, const Store::Entry& entry);
  // From a finer or wider entry. Null if there is none.
  static std::unique_ptr<Refresh> derive(RunContext& context, const Candidate& candidate);

  // Null if the rows have to be computed. They last until the run ends, like those of replace().
  std::unique_ptr<KeptRows> revalidate();
  // Whether that took less time than computing them.
  bool has_paid() const { return has_paid_; }
  // For EXPLAIN ANALYZE.
  std::string describe() const;

  std::unique_ptr<KeptRows> replace(const RowBuffer& rows, int64_t compute_ns);

 private:
  const GroupShape* shape() const { return candidate_.partial ? &candidate_.partial->shape : nullptr; }
  bool compare_tables();
  bool work_in_changes();
  void adopt_bulk(std::string bulk);
  std::unique_ptr<KeptRows> publish();

  RunContext& context_;
  const Candidate& candidate_;
  const int64_t start_ns_ = now_ns();
  int64_t planning_ns_ = 0;
  std::optional<Handle> current_;  // The entry, while it says the same as contents_.
  Record record_;
  EntryContents contents_;
  std::string_view bulk_;
  bool is_bulk_stored_ = false;
  bool is_derived_ = false;
  bool has_paid_ = false;
  std::vector<std::unique_ptr<TableChanges>> changes_;
};

}  // namespace firn::engine::reuse
