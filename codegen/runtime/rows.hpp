// Rows of Values that the runtime makes and generated code reads: from functions, routines, system views and VALUES.
// Their out-of-line bytes last until the run ends.
#pragma once

#include "codegen/runtime/frame.hpp"
#include "sql/plan/operator.hpp"

namespace firn::codegen {

// A list of rows, as generated code reads it.
struct RowList {
  const Value* const* begin = nullptr;
  const Value* const* end = nullptr;

  static RowList of(std::span<const Value* const> rows) { return {rows.data(), rows.data() + rows.size()}; }
};

struct RowsSite : Site {
  std::vector<Type> types;
  // Each function below uses one of these.
  const sql::Function* function = nullptr;
  sql::RoutineRef routine;
  sql::LateStatementRef statement;
  const sql::SystemViewDef* view = nullptr;
  RowBuffer constants;
  bool reads_view_once = false;  // In each run. A routine has to see what has changed between its rounds.
  bool packs_row = false;        // The routine's outputs become one value.
};

namespace runtime {

const RowList* rows_of_function(Frame& frame, SiteId site, const sql::Argument* arguments, uint32_t count);
const RowList* rows_of_routine(Frame& frame, SiteId site, const Value* arguments, uint32_t count);
const RowList* rows_of_statement(Frame& frame, SiteId site, const Value* arguments, uint32_t count);
const RowList* rows_of_transition(Frame& frame, SiteId site, bool of_new_rows);
const RowList* rows_of_view(Frame& frame, SiteId site);
const RowList* rows_of_constants(Frame& frame, SiteId site);
const RowList* rows_supplied(Frame& frame, SiteId site);

}  // namespace runtime
}  // namespace firn::codegen
