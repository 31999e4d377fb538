// A statement that a routine hands to the engine when it reaches it, as the source of a FunctionScan. The scan's
// arguments are the operands that the action names, and then one for each of `variables`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sql/plan/cursor_move.hpp"
#include "sql/plan/routine.hpp"

namespace firn::sql {

struct LateStatement {
  enum class Action : uint8_t {
    Run,      // `text`.
    Execute,  // Its operand is the text.
    Fetch,    // The cursor's name, and the count.
    Move,     // Likewise.
    Close,    // The cursor's name.
  };
  // What the scan yields.
  enum class Yield : uint8_t {
    Count,     // One row: how many rows the statement yielded or changed.
    FirstRow,  // One row: that count, and the statement's first row, or NULLs.
    AllRows,
    Cursor,  // One row: the name of a cursor over the rows. The first operand is that name, or NULL to make one up.
  };
  // How the statement's columns become `types`.
  enum class Fit : uint8_t {
    Convert,     // Columns that are too many are dropped, and those that are missing are NULL.
    Expression,  // There has to be exactly one.
    Match,       // They have to be of these types already.
    Pack,        // They become one record.
  };
  struct Variable {
    std::string label;
    std::string name;
    Type type;
    bool boxed = false;  // Its value is the only field of the record that is passed.
  };

  Action action = Action::Run;
  std::string text;
  std::vector<Variable> variables;  // Inner ones last.
  std::vector<TransitionTable> tables;
  NameConflict conflict = NameConflict::Error;

  Yield yield = Yield::Count;
  Fit fit = Fit::Convert;
  std::vector<Type> types;

  CursorMove::Direction direction = CursorMove::Direction::Forward;
  Scrolling scrolling = Scrolling::Unspecified;
  bool refuses_rows = false;  // Of Count: a statement with a result is an error.
  bool read_only = false;     // The routine is not volatile.
  bool stands_alone = false;  // The routine is a procedure that points into no table between its statements.
  bool may_commit = false;    // If it is CALL or DO.
};

inline SqlError no_destination() {
  return SqlError(SqlState::SyntaxError, "query has no destination for result data")
      .hint("Use PERFORM to discard the results of a SELECT.");
}

inline SqlError wrong_result_structure() {
  return {SqlState::DatatypeMismatch, "structure of query does not match function result type"};
}

}  // namespace firn::sql
