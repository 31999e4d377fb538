// Makes one attempt at a statement of any kind. It may throw Retry or TooSlow at any point, so whatever cannot be
// undone comes last.
#pragma once

#include "engine/execution/query_runner.hpp"

namespace firn::engine {

class Commands {
 public:
  struct Attempt {
    Statement& statement;
    std::span<const Value> parameters;
    Result& result;
    bool is_last;  // The transaction commits right after it.
    bool in_background;
    bool nested = false;  // A routine runs it, and has to keep its tokens.
  };

  Commands(SessionState& session, StatementHost& host, TransactionBlock& block)
      : session_(session), host_(host), block_(block), queries_(session, host, block) {}

  // Returns Suspended, having done nothing, if the statement has to go to a background thread.
  Progress run(const Attempt& attempt) { return run(attempt, plan(attempt)); }
  Progress run(const Attempt& attempt, const Plan& chosen);
  const Plan& plan(const Attempt& attempt);
  // Of the COPY FROM that run() has started. Returns how many rows went in.
  uint64_t insert_batch(const Attempt& attempt, const RowBuffer& batch);
  void end_copy(const Attempt& attempt);

 private:
  uint64_t run_query(const Attempt& attempt, const Plan& plan, RowBuffer& rows,
                     std::vector<uint64_t>* counters = nullptr);
  // Streams the rows if it can.
  uint64_t run_for_client(const Attempt& attempt, const Plan& plan);

#define FIRN_COMMAND(Body) void run(const Attempt& attempt, const Plan& plan, const sql::Body& body)
  FIRN_COMMAND(Query);
  FIRN_COMMAND(statement::Explain);
  FIRN_COMMAND(statement::CopyFrom);
  FIRN_COMMAND(statement::CopyTo);
  FIRN_COMMAND(statement::Do);
  FIRN_COMMAND(statement::Execute);
  // In session_commands.cpp.
  FIRN_COMMAND(statement::Transaction);
  FIRN_COMMAND(statement::Set);
  FIRN_COMMAND(statement::Show);
  FIRN_COMMAND(statement::Prepare);
  FIRN_COMMAND(statement::Deallocate);
  FIRN_COMMAND(statement::Discard);
  FIRN_COMMAND(statement::SetConstraints);
  // In cursor_commands.cpp.
  FIRN_COMMAND(statement::DeclareCursor);
  FIRN_COMMAND(statement::Fetch);
  FIRN_COMMAND(statement::CloseCursor);
  // In storage_commands.cpp.
  FIRN_COMMAND(statement::Ddl);
  FIRN_COMMAND(statement::Vacuum);
  FIRN_COMMAND(statement::Checkpoint);
  FIRN_COMMAND(statement::LockTables);
  // In access_commands.cpp.
  FIRN_COMMAND(statement::CreateDatabase);
  FIRN_COMMAND(statement::DropDatabase);
  FIRN_COMMAND(statement::Listen);
  FIRN_COMMAND(statement::Notify);
#undef FIRN_COMMAND
  void await_no_sessions(const sql::DatabaseDef& database, bool force);
  void change_cluster(const sql::Catalog& before, const sql::Catalog& after);
  void drop_temporary_objects();

  SessionState& session_;
  StatementHost& host_;
  TransactionBlock& block_;
  QueryRunner queries_;
};

// Throws 25P02 unless the statement can end a failed block.
void check_allowed_after_failure(Statement& statement);

}  // namespace firn::engine
