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

// When a routine's statements are bound. Early: all at once, so that they compile into its own code. Late: each when
// it is reached, for a routine in which tables or the shapes of records may change as it runs.
enum class Binding : uint8_t { Early, Late };

// What a name means that is both a variable and a column.
enum class NameConflict : uint8_t { Error, UseVariable, UseColumn };

// The rows that a statement has changed, as its trigger reads them.
struct TransitionTable {
  std::string name;
  FunctionScan::SuppliedRows source;
  std::vector<ColumnDef> columns;
};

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
  // With handlers: the first of the text variables that receive the error's SQLSTATE and then its diagnostic_texts.
  VariableIndex error = 0;
};

// Leaves an enclosing Block, Loop or ForRows, or goes on with its next round.
struct Jump {
  LabelId label;
  bool next_round = false;
};

struct Raise {
  Severity severity;
  ExprPtr condition;           // Text: a SQLSTATE or its name.
  std::vector<ExprPtr> texts;  // The first of diagnostic_texts; each may be a null pointer or NULL.
};

// Adds a row to the result, one value for each of RoutineDef::outputs. A routine that returns no set does so at most
// once, just before Return; otherwise its result is NULL.
struct Yield {
  std::vector<ExprPtr> values;
};

struct Return {};

// COMMIT or ROLLBACK in a procedure.
struct EndTransaction {
  bool commit;
  bool chain;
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
  Binding binding = Binding::Early;
  bool ends_transactions = false;
  ColumnTable columns;
  Steps body;  // Every path ends in Return or in a Raise of an error.
};

}  // namespace firn::sql
