// A statement changes each row at most once. This keeps the ids of those that it has met, where one can come again.
#pragma once

#include "codegen/emit/emitter.hpp"
#include "sql/plan/operator.hpp"

namespace firn::codegen {

class ChangedRows {
 public:
  // Call it at the start of each statement. It makes the sets that several of its WITH queries have to share.
  static void open_shared(Emitter& e, const sql::Operator& root);
  static bool are_shared(const Emitter& e, const sql::TableDef& table) { return e.changed_rows.contains(table.id); }

  ChangedRows(Emitter& e, const sql::TableDef& table);
  // Returns whether the row is met for the first time.
  Word add(Word row_id) const;

 private:
  Emitter& e_;
  SiteId site_;
};

}  // namespace firn::codegen
