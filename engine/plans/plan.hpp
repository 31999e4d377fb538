// What the planner makes and the plan cache keeps. All of it is immutable once made, and shared between sessions.
#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "codegen/program.hpp"
#include "engine/session/session.hpp"
#include "sql/optimizer/footprint.hpp"
#include "sql/statement.hpp"

namespace firn::storage {
class Table;
}

namespace firn::engine {

class TemplateStatistics;

// A query or routine, ready to run.
struct Executable {
  struct TableUse {
    std::shared_ptr<storage::Table> table;
    sql::TableRef definition;
    bool write;
    uint64_t planned_rows;
  };

  // Whether a table has grown or shrunk so much that planning again is likely to pay. Looks at most once a millisecond.
  bool is_outdated(int64_t now_us) const;

  std::unique_ptr<codegen::Program> program;
  sql::Footprint footprint;
  std::vector<TableUse> tables;  // Also those of the routines that it calls.
  mutable std::atomic<int64_t> checked_at_us = 0;
  mutable std::atomic<bool> outdated = false;
};

struct RoutinePlan : Executable {
  std::shared_ptr<const void> definition;  // What its RoutineKey points to.
};

// Where a statement belongs.
enum class Weight : uint8_t {
  Short,     // On the partition's thread.
  Analytic,  // A long read: on the workers or in a snapshot.
  Long,      // On a background thread, holding tokens.
};

struct Plan : Executable {
  // How a literal of the text becomes a parameter.
  struct LiftedLiteral {
    uint32_t literal;  // In ScannedText::literals.
    bool negated;
    TypeId type;
  };
  // A literal that was not lifted, and so has to be the same in any text that uses this plan.
  struct FixedLiteral {
    uint32_t literal;
    std::string text;
  };

  sql::ParsedStatement parsed;
  sql::BoundStatement bound;
  Description description;
  Weight weight = Weight::Short;
  bool reads_system_view = false;
  bool yields_row_keys = false;  // It is a cursor's, whose rows the transaction may go on to change.
  std::vector<LiftedLiteral> lifted;
  std::vector<FixedLiteral> fixed;
  std::shared_ptr<TemplateStatistics> statistics;  // Where its runs are counted; may be null.
};

// The query that the statement runs, if it has one.
const sql::Query* query_of(const sql::BoundStatement& statement);
sql::Query* query_of(sql::BoundStatement& statement);

}  // namespace firn::engine
