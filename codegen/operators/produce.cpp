#include "codegen/operators/produce.hpp"

#include "codegen/operators/changed_rows.hpp"
#include "codegen/operators/trigger_calls.hpp"

namespace firn::codegen {

void produce(Emitter& e, const sql::Operator& op, const Sink& sink) {
  const auto counted = [&] {
    e.count_row(op);
    sink.consume();
  };
  const Sink counting{sink.required, sink.parallel, counted, sink.rarely_read};
  std::visit([&](const auto& node) { produce(e, op, node, counting); }, op.node);
}

void produce_statement(Emitter& e, const sql::Operator& root, const Sink& sink) {
  const uint32_t actions_before = e.row_action_count;
  const Var runs(e.b());
  e.b().in_prologue([&] { runs.set(0); });
  runs.set(runs.peek() + 1);
  const StatementTriggers triggers(e, root);
  e.statement_runs = &runs;
  ChangedRows::open_shared(e, root);
  produce(e, root, sink);
  e.statement_runs = nullptr;
  triggers.end();
  if (e.row_action_count > actions_before && !triggers.is_left_open()) e.call<&runtime::write_end>();
}

sql::ColumnSet needs(const sql::ExprPtr& expr) { return expr ? sql::used_columns(*expr) : sql::ColumnSet(); }

void bind_nulls(Emitter& e, const sql::ColumnSet& columns) {
  for (const sql::ColumnId id : columns) e.bind(id, SqlValue::null(e.type(id)));
}

}  // namespace firn::codegen
