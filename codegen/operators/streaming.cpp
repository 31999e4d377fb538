// The operators that keep no rows: Filter, Map, Limit and UnionAll.
#include <ranges>

#include "codegen/operators/produce.hpp"

namespace firn::codegen {
namespace {

// `none` stands for a missing or NULL amount.
Word row_amount(Emitter& e, const sql::ExprPtr& expr, int64_t none, const SqlError& if_negative) {
  if (!expr) return none;
  const SqlValue value = evaluate(e, *expr);
  const Word amount = select(value.is_null, none, value.low);
  e.fail_if(amount < 0, if_negative);
  return amount;
}

// The columns that the expression reads whichever branches it takes.
sql::ColumnSet always_read(const sql::Expr& expr) {
  if (expr.arguments.empty()) return sql::used_columns(expr);
  if (expr.as<sql::Case>() != nullptr || expr.as<sql::Coalesce>() != nullptr)
    return always_read(*expr.arguments.front());
  sql::ColumnSet columns;
  for (const sql::ExprPtr& argument : expr.arguments) columns |= always_read(*argument);
  return columns;
}

}  // namespace

void produce(Emitter& e, const sql::Operator& op, const sql::Filter& node, const Sink& sink) {
  produce(e, *op.inputs[0],
          {sink.required | needs(node.condition), sink.parallel, [&] { when_true(e, *node.condition, sink.consume); }});
}

void produce(Emitter& e, const sql::Operator& op, const sql::Map& node, const Sink& sink) {
  sql::ColumnSet required = sink.required;
  sql::ColumnSet certainly_read = sink.required - sink.rarely_read;
  bool may_wait = true;  // Whether reading a column later gives the same value.
  for (const sql::Definition& definition : std::views::reverse(node.definitions)) {
    if (sql::is_volatile(*definition.expr)) required.add(definition.column);
    if (!required.contains(definition.column)) continue;
    required |= needs(definition.expr);
    certainly_read |= always_read(*definition.expr);
    may_wait = may_wait && !sql::is_volatile(*definition.expr) && !sql::has_subquery(*definition.expr);
  }
  const auto consume = [&] {
    for (const sql::Definition& definition : node.definitions) {
      if (required.contains(definition.column)) e.bind(definition.column, evaluate(e, *definition.expr));
    }
    sink.consume();
  };
  produce(e, *op.inputs[0],
          {required, sink.parallel, consume, may_wait ? required - certainly_read : sql::ColumnSet()});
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
