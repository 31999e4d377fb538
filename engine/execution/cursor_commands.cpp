// DECLARE, FETCH, MOVE and CLOSE.
#include "engine/execution/commands.hpp"

namespace firn::engine {

void Commands::run(const Attempt& attempt, const Plan& plan, const sql::statement::DeclareCursor& body) {
  // Statements that arrive together share a transaction too.
  if (!body.hold && attempt.is_last && block_.is_first_statement()) block_.require_block("DECLARE CURSOR");
  Result result;  // A cursor moves about in its rows, so they stay in memory.
  RowIdPin pin = pin_row_ids(session_, body.query.outputs);
  run_query(attempt, plan, result.rows);
  result.columns = std::make_shared<const std::vector<sql::OutputColumn>>(body.query.outputs);
  session_.cursors.open(
      {body.name, attempt.statement.text, body.hold, body.binary, body.scrollable, session_.statement_start}, result,
      std::move(pin));
  attempt.result.tag = "DECLARE CURSOR";
}

void Commands::run(const Attempt& attempt, const Plan&, const sql::statement::Fetch& body) {
  Cursors& cursors = session_.cursors;
  attempt.result.tag = body.only_moves ? fmt::format("MOVE {}", cursors.move(body.cursor, body.move))
                                       : fmt::format("FETCH {}", cursors.fetch(body.cursor, body.move, attempt.result));
}

void Commands::run(const Attempt& attempt, const Plan&, const sql::statement::CloseCursor& body) {
  body.name.empty() ? session_.cursors.close_all() : session_.cursors.close(body.name);
  attempt.result.tag = body.name.empty() ? "CLOSE CURSOR ALL" : "CLOSE CURSOR";
}

}  // namespace firn::engine
