// Runs a statement that a routine did not have compiled into its own code, and yields its rows in the form that the
// routine expects. The statement is planned through the plan cache like a client's, for the catalog as it is by now.
#pragma once

#include "engine/execution/statement_host.hpp"
#include "sql/plan/late_statement.hpp"

namespace firn::engine {

class LateRunner {
 public:
  LateRunner(SessionState& session, StatementHost& host, const sql::LateStatement& late)
      : session_(session), host_(host), late_(late) {}

  void run(std::span<const Value> arguments, RowBuffer& out);

 private:
  void run_text(std::string_view text, std::span<const Value> variables);
  void run_statement(Statement& statement, std::span<const Value> parameters);
  void use_cursor(std::span<const Value> operands);
  void open_cursor(const Value& name, std::string_view text, RowBuffer& out);
  void yield_first_row(RowBuffer& out);
  void fit(const RowBuffer& rows, RowBuffer& out);
  void pack(const RowBuffer& rows, RowBuffer& out) const;

  SessionState& session_;
  StatementHost& host_;
  const sql::LateStatement& late_;
  Result result_;
  uint64_t count_ = 0;
};

}  // namespace firn::engine
