#pragma once

#include "codegen/host.hpp"
#include "sql/catalog/catalog.hpp"

namespace firn::engine {

struct SessionState;

// What a change to a table brings about. It is compiled when it first runs, since it may lead back to its own table.
struct TableAction : codegen::RowAction {
  enum class Kind : uint8_t {
    Key,     // A foreign key's check or cascade.
    Unique,  // The check of a deferrable key.
    Trigger,
    Transition,  // Runs nothing: the queue keeps the row for the transition tables.
  };

  const sql::TriggerDef& trigger() const { return table->triggers[number]; }

  Kind kind = Kind::Key;
  sql::TableRef table;
  std::shared_ptr<storage::Table> stored;  // For Unique.
  sql::ViewRef view;                       // That `table` stands for, if it does.
  codegen::RowChange change{};
  size_t number = 0;         // Among the table's triggers or indexes, or its keys' actions for this change.
  sql::RoutineRef function;  // Of a trigger.
  std::string constraint;    // Its name, if it is deferrable.
  bool initially_deferred = false;
  std::vector<Type> key_types;
};

inline const TableAction& table_action(const codegen::RowAction& action) {
  return static_cast<const TableAction&>(action);
}

// The triggers that are enabled for the change, which assigns these columns if it is an update.
codegen::Triggers triggers_of(const SessionState& session, const sql::TableRef& table, codegen::RowChange change,
                              std::span<const ColumnPosition> assigned);

}  // namespace firn::engine
