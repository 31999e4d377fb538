// The Supplier decides, for one run of a query, which parts come from entries and which entries are made, and runs
// what is left.
#pragma once

#include "engine/reuse/refresh.hpp"

namespace firn::engine::reuse {

class Supplier {
 public:
  using Run = FunctionRef<uint64_t(RowBuffer& out)>;
  struct Request {
    const Plan& plan;  // The ordinary one.
    uint64_t template_key;
    bool is_repeated;  // The very same statement has been seen before.
    bool may_compute;  // Otherwise it only uses what there is.
    uint64_t budget_bytes;
  };

  Supplier(RunContext& context, Ledger& ledger, const Request& request)
      : context_(context), ledger_(ledger), request_(request) {}

  // Gets ready all that can be reused. It yields no row yet, so after an error the ordinary plan can still run.
  void prepare();
  // `run_plainly` runs the ordinary plan. Returns the number of rows.
  uint64_t run(RowBuffer& rows, Run run_plainly);

  bool has_computed() const { return has_computed_; }
  // One for each entry that was used.
  const std::vector<std::string>& hits() const { return hits_; }

 private:
  struct Supplies {
    std::vector<Analysis::Supplied> described;
    std::vector<const codegen::RowSource*> sources;
  };
  // The rows if an entry had them; else what is to take them once they are computed, if anything.
  struct Lookup {
    std::unique_ptr<KeptRows> rows;
    std::unique_ptr<Refresh> to_fill;
    bool has_entry = false;
  };

  void supply(std::span<const Opening> openings, Supplies& supplies);
  bool supply(const Opening& opening, const Candidate& candidate, Lookup lookup, Supplies& supplies);
  uint64_t yield_result(RowBuffer& rows) const;
  Lookup look_up(const Candidate& candidate);
  Lookup revalidate(const Candidate& candidate, std::unique_ptr<Refresh> refresh);
  Lookup admit(const Candidate& candidate, bool is_repeated);
  bool is_worth_keeping(const Candidate& candidate, const sql::Query& computation) const;
  Ledger::Account& template_account(const Candidate& candidate) const;

  RunContext& context_;
  Ledger& ledger_;
  const Request request_;
  Lookup result_;
  std::optional<uint64_t> result_key_;  // In the ledger, if the whole result can be kept.
  Supplies supplies_;
  std::shared_ptr<const Plan> rest_;
  std::vector<std::unique_ptr<KeptRows>> kept_;
  std::vector<std::string> hits_;
  bool has_computed_ = false;
  const int64_t start_ns_ = now_ns();
};

}  // namespace firn::engine::reuse
