// Produce/consume translation. produce() emits the loops of an operator; in the innermost, with the row's columns bound
// in the Emitter, it has the sink emit what happens to that row. A sink may be asked more than once.
#pragma once

#include "codegen/expr/expression.hpp"

namespace firn::codegen {

struct Sink {
  sql::ColumnSet required;  // May name columns that the operator does not yield.
  bool parallel;            // Rows may arrive on any worker and in any order: `consume` uses only PerFunction words.
  Builder::Emit consume;
  // Those of `required` that `consume` reads at once if at all, and for only some rows: they may be bound on demand.
  sql::ColumnSet rarely_read = {};
};

void produce(Emitter& e, const sql::Operator& op, const Sink& sink);
// For the root of a statement: also runs what its changes have queued.
void produce_statement(Emitter& e, const sql::Operator& root, const Sink& sink);

// One for each kind of node.
#define FIRN_PRODUCES(Node) void produce(Emitter& e, const sql::Operator& op, const sql::Node& node, const Sink& sink)
FIRN_PRODUCES(Scan);
FIRN_PRODUCES(Values);
FIRN_PRODUCES(FunctionScan);
FIRN_PRODUCES(Filter);
FIRN_PRODUCES(Map);
FIRN_PRODUCES(Join);
FIRN_PRODUCES(Aggregate);
FIRN_PRODUCES(Window);
FIRN_PRODUCES(Sort);
FIRN_PRODUCES(Limit);
FIRN_PRODUCES(UnionAll);
FIRN_PRODUCES(Spool);
FIRN_PRODUCES(SpoolScan);
FIRN_PRODUCES(RecursiveUnion);
FIRN_PRODUCES(LockRows);
FIRN_PRODUCES(Insert);
FIRN_PRODUCES(Update);
FIRN_PRODUCES(Delete);
#undef FIRN_PRODUCES

// The columns that an expression needs; none for a null pointer.
sql::ColumnSet needs(const sql::ExprPtr& expr);
void bind_nulls(Emitter& e, const sql::ColumnSet& columns);

}  // namespace firn::codegen
