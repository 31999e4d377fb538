// Runs a planned query where it belongs: under tokens, on the workers, or in a forked snapshot.
#pragma once

#include "engine/transaction/transaction_block.hpp"

namespace firn::engine {

class QueryRunner {
 public:
  // One run of a plan. A snapshot process plans the statement's text for itself, so it gets the client's parameters.
  struct Request {
    const Plan& plan;
    const Statement* statement = nullptr;  // Null if the plan has no text, and cannot go to a snapshot.
    std::span<const Value> parameters;
    std::vector<uint64_t>* counters = nullptr;
  };

  QueryRunner(SessionState& session, StatementHost& host, TransactionBlock& block)
      : session_(session), host_(host), block_(block) {}

  // Whether it may wait for a snapshot process or use the workers, which a partition's thread must not.
  bool needs_background(const Plan& plan) const {
    return plan.weight != Weight::Short || is_for_session_snapshot(plan);
  }
  // Whether nothing can make it start again once it has produced a row.
  bool runs_once(const Plan& plan) const {
    return !plan.footprint.writes && !plan.footprint.calls_volatile &&
           (plan.weight == Weight::Analytic || (plan.tables.empty() && !plan.reads_system_view) ||
            is_for_session_snapshot(plan));
  }
  // Returns the row count. Tokens may still be held.
  uint64_t run(const Request& request, RowBuffer& rows);
  // For a routine or a part of DDL.
  uint64_t run_under_tokens(const Executable& executable, const Value* parameters, RowBuffer& rows,
                            std::vector<uint64_t>* counters = nullptr);

 private:
  bool is_for_session_snapshot(const Plan& plan) const;
  std::shared_ptr<Snapshot> choose_snapshot(const Plan& plan);
  uint64_t run_live(const Request& request, const Value* parameters, RowBuffer& rows);
  void take_tokens(const Executable& executable, const Value* parameters);
  void check_definitions(const Executable& executable) const;

  SessionState& session_;
  StatementHost& host_;
  TransactionBlock& block_;
};

// The parameters that the statement's program expects.
const Value* program_parameters(const Statement* statement, std::span<const Value> from_client);
// For EXPLAIN: where the plan runs, and which partitions it is expected to touch.
std::string describe_placement(const Plan& plan);

}  // namespace firn::engine
