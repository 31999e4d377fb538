// The operators that keep no rows: Filter, Map, Limit and UnionAll.
#include <ranges>

#include "codegen/operators/produce.hpp"

namespace firn::codegen {
namespace {

// `none` stands for a missing or NULL amount.
Word row_amount(Emitter& e, const sql::ExprPtr& expr, int64_t none, const SqlError& if_negative) {
  if (!expr) return none;
  const SqlValue value = evaluate(e, *expr);
  const Word amount = e.b().select(value.is_null, none, value.low);
  e.fail_if(amount < 0, if_negative);
  return amount;
}

}  // namespace

void produce(Emitter& e, const sql::Operator& op, const sql::Filter& node, const Sink& sink) {
  produce(e, *op.inputs[0],
          {sink.required | needs(node.condition), sink.parallel, [&] { when_true(e, *node.condition, sink.consume); }});
}

void produce(Emitter& e, const sql::Operator& op, const sql::Map& node, const Sink& sink) {
  sql::ColumnSet required = sink.required;
  for (const sql::Definition& definition : std::views::reverse(node.definitions)) {
    if (sql::is_volatile(*definition.expr)) required.add(definition.column);
    if (required.contains(definition.column)) required |= needs(definition.expr);
  }
  const auto consume = [&] {
    for (const sql::Definition& definition : node.definitions) {
      if (required.contains(definition.column)) e.bind(definition.column, evaluate(e, *definition.expr));
    }
    sink.consume();
  };
  produce(e, *op.inputs[0], {required, sink.parallel, consume});
}

void produce(Emitter& e, const sql::Operator& op, const sql::Limit& node, const Sink& sink) {
  Builder& b = e.b();
  const Var to_skip(
      b, row_amount(e, node.offset, 0, {SqlState::InvalidRowCountInResultOffsetClause, "OFFSET must not be negative"}));
  const Var to_yield(
      b, row_amount(e, node.count, INT64_MAX, {SqlState::InvalidRowCountInLimitClause, "LIMIT must not be negative"}));
  b.block([&](Label done) {
    b.jump_unless(to_yield.peek(), done);
    const auto yield = [&] {
      sink.consume();
      to_yield.set(to_yield.peek() - 1);
      b.jump_unless(to_yield.peek(), done);
    };
    const auto skip = [&] { to_skip.set(to_skip.peek() - 1); };
    produce(e, *op.inputs[0],
            {sink.required, false, [&] { b.when(node.offset ? to_skip.peek() == 0 : 1, yield, skip); }});
  });
}

void produce(Emitter& e, const sql::Operator& op, const sql::UnionAll& node, const Sink& sink) {
  for (size_t input = 0; input < op.inputs.size(); ++input) {
    sql::ColumnSet required;
    for (size_t i = 0; i < node.columns.size(); ++i) {
      if (sink.required.contains(node.columns[i])) required.add(node.sources[input][i]);
    }
    const auto consume = [&] {
      for (size_t i = 0; i < node.columns.size(); ++i) {
        if (!sink.required.contains(node.columns[i])) continue;
        SqlValue value = e.column(node.sources[input][i]);
        value.type = e.type(node.columns[i]);
        e.bind(node.columns[i], value);
      }
      sink.consume();
    };
    produce(e, *op.inputs[input], {required, sink.parallel, consume});
  }
}

}  // namespace firn::codegen
