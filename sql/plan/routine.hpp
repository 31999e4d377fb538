// The bound body of a PL/pgSQL or SQL routine, reduced to a few kinds of step. Expressions and queries read variables
// as Parameters. A record is one variable per field; FOUND and the counters of loops are variables like any other.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "common/error.hpp"
#include "sql/plan/query.hpp"

namespace firn::sql {

struct Step;
using Steps = std::vector<Step>;
using VariableIndex = uint32_t;
enum class LabelId : uint32_t {};

namespace step {

// The value has the variable's type and fits its modifier.
struct Assign {
  VariableIndex variable;
  ExprPtr value;
};

// Runs a query. Its columns have the types of `into`, which receive the first row, or NULLs if there is none.
struct Run {
  Query query;
  std::vector<VariableIndex> into;
  bool fail_on_none = false;               // P0002.
  bool fail_on_many = false;               // P0003.
  bool stop_after_first = false;           // A SELECT INTO need not read on.
  std::optional<VariableIndex> found;      // A boolean.
  std::optional<VariableIndex> row_count;  // A bigint.
};

// A NULL condition is false.
struct If {
  ExprPtr condition;
  Steps then;
  Steps otherwise;
};

// Repeats `body` and then `advance` until a Jump leaves it.
struct Loop {
  LabelId label;
  Steps body;
  Steps advance;
};

// Runs the query to its end, then `body` for each of its rows. `found` is set when the loop ends.
struct ForRows {
  LabelId label;
  Query query;
  std::vector<VariableIndex> into;
  Steps body;
  std::optional<VariableIndex> found;
};

// With handlers, an error in `body` undoes the body's changes to the database and runs the first handler that matches.
struct Block {
  struct Handler {
    std::vector<SqlState> states;  // A code that ends in 000 matches its whole class. Empty is OTHERS.
    Steps body;
  };
  LabelId label;
  Steps body;
  std::vector<Handler> handlers;
  // Text variables that receive the error; set if there are handlers.
  VariableIndex sqlstate = 0;
  VariableIndex message = 0;
  VariableIndex detail = 0;
  VariableIndex hint = 0;
};

// Leaves an enclosing Block, Loop or ForRows, or goes on with its next round.
struct Jump {
  LabelId label;
  bool next_round = false;
};

// All are text; detail and hint may be null pointers or NULL.
struct Raise {
  Severity severity;
  ExprPtr sqlstate;
  ExprPtr message;
  ExprPtr detail;
  ExprPtr hint;
};

// Adds a row to the result, one value for each of RoutineDef::outputs. A routine that returns no set does so exactly
// once, just before Return, unless it has no outputs.
struct Yield {
  std::vector<ExprPtr> values;
};

struct Return {};

// COMMIT or ROLLBACK in a procedure.
struct EndTransaction {
  bool commit;
};

}  // namespace step

struct Step {
  std::variant<step::Assign, step::Run, step::If, step::Loop, step::ForRows, step::Block, step::Jump, step::Raise,
               step::Yield, step::Return, step::EndTransaction>
      node;
};

struct Routine {
  RoutineRef definition;
  // The IN and INOUT parameters come first, in their order. All others start as NULL.
  std::vector<Type> variables;
  ColumnTable columns;
  Steps body;  // Every path ends in Return or in a Raise of an error.
};

}  // namespace firn::sql
