// The code around a change to a table that fires its triggers. None is emitted for a table that has none.
#pragma once

#include "codegen/operators/produce.hpp"
#include "codegen/runtime/triggers.hpp"

namespace firn::codegen {

// Adds the triggers that fire for each row to the site, whose `columns` are those that an update assigns.
void link_row_triggers(Emitter& e, const sql::Modification& node, RowChange change, WriteSite& site);

// The triggers before one row. The code that follows runs only if none of them skips it; else it jumps to `skip`.
class BeforeRow {
 public:
  BeforeRow(Emitter& e, const sql::Modification& node, SiteId site, Label skip);

  // Both bind the stored columns to what the triggers have made of the row.
  void insert(std::span<const SqlValue> row) const { pass({}, row); }
  // Returns the old row. `values` are for `assignments`.
  std::vector<SqlValue> update(Word row_id, std::span<const sql::Assignment> assignments,
                               std::span<const SqlValue> values) const;
  void remove(Word row_id) const;
  // For rows that are not in a table.
  void pass(std::span<const SqlValue> old_row, std::span<const SqlValue> new_row) const;

 private:
  std::vector<SqlValue> load_row(const ValueArray& rows, size_t first) const;
  void bind_stored(std::span<const SqlValue> row) const;

  Emitter& e_;
  const sql::Modification& node_;
  SiteId site_;
  Label skip_;
  size_t width_;
};

// A change to a view, which its INSTEAD OF triggers make. The new row is `base`, which is the old one unless this is an
// INSERT, with the assignments made.
void produce_instead(Emitter& e, const sql::Operator& op, RowChange change, std::span<const sql::ColumnId> base,
                     std::span<const sql::Assignment> assignments, const Sink& sink);

// Constructing it emits the start of a statement.
class StatementTriggers {
 public:
  StatementTriggers(Emitter& e, const sql::Operator& root);

  // Whether the engine runs the queued actions, after the last batch.
  bool is_left_open() const { return is_left_open_; }
  void end() const;

 private:
  Emitter& e_;
  std::optional<SiteId> site_;
  bool is_left_open_ = false;
};

}  // namespace firn::codegen
