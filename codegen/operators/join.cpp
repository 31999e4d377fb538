// All kinds of join. A nested loop and a probe into the right side's hash table are two ways to visit the partners of a
// left row, so they share the code of each kind. Building from the left turns that around.
#include "codegen/operators/hash_build.hpp"

namespace firn::codegen {
namespace {

using Kind = sql::Join::Kind;
using Method = sql::Join::Method;

void when_matching(Emitter& e, const sql::Join& join, Builder::Emit body) {
  if (join.condition) {
    when_true(e, *join.condition, body);
  } else {
    body();
  }
}

// Emits what one left row yields.
class LeftRow {
 public:
  using Partners = FunctionRef<void(Builder::Emit)>;

  LeftRow(Emitter& e, const sql::Join& join, const sql::ColumnSet& right_columns, Partners for_each_partner,
          const Sink& sink)
      : e_(e),
        b_(e.b()),
        join_(join),
        right_columns_(right_columns),
        for_each_partner_(for_each_partner),
        sink_(sink) {}

  void emit() {
    switch (join_.kind) {
      case Kind::Inner:
        return for_each_partner_(sink_.consume);
      case Kind::Semi:
        return b_.when(any_partner().low, sink_.consume);
      case Kind::Anti:
        return b_.when(!any_partner().low, sink_.consume);
      case Kind::Mark:
        e_.bind(join_.marker, any_partner());
        return sink_.consume();
      case Kind::Single:
        return single();
      case Kind::Left:
      case Kind::Full:
        return outer();
    }
  }

 private:
  SqlValue any_partner() {
    SqlVar found(b_, {TypeId::Bool});
    found.set(SqlValue::boolean(0));
    b_.block([&](Label done) {
      for_each_partner_([&] {
        const SqlValue test = join_.mark_test ? evaluate(e_, *join_.mark_test) : SqlValue::boolean(1);
        b_.when(!test.is_false(), [&] { found.set(test); });
        b_.jump_if(test.is_true(), done);
      });
    });
    return found.merged();
  }

  void start_with_nulls() {
    for (const sql::ColumnId id : right_columns_)
      partner_.emplace_back(b_, e_.type(id)).set(SqlValue::null(e_.type(id)));
  }
  void keep_partner() {
    auto variable = partner_.begin();
    for (const sql::ColumnId id : right_columns_) (variable++)->set(e_.column(id));
  }
  void consume_partner() {
    auto variable = partner_.begin();
    for (const sql::ColumnId id : right_columns_) e_.bind(id, (variable++)->merged());
    sink_.consume();
  }

  void single() {
    start_with_nulls();
    const Var matched(b_, 0);
    for_each_partner_([&] {
      e_.fail_if(matched.peek(),
                 {SqlState::CardinalityViolation, "more than one row returned by a subquery used as an expression"});
      matched.set(1);
      keep_partner();
    });
    consume_partner();
  }

  // The sink's code exists once, as a subroutine for the partners and for the row of NULLs. With a copy for each, a
  // chain of outer joins would double in size at every link.
  void outer() {
    start_with_nulls();
    const Label subroutine = b_.new_label();
    const Var caller(b_, 0);
    std::vector<Label> callers;
    for_each_partner_([&] {
      keep_partner();
      callers.push_back(b_.new_label());
      caller.set(static_cast<int64_t>(callers.size()));
      b_.jump(subroutine);
      b_.place(callers.back());
    });
    b_.when(caller.peek() == 0, [&] {
      b_.place(subroutine);
      consume_partner();
      for (size_t i = 0; i < callers.size(); ++i) b_.jump_if(caller.peek() == static_cast<int64_t>(i + 1), callers[i]);
    });
  }

  Emitter& e_;
  Builder& b_;
  const sql::Join& join_;
  const sql::ColumnSet& right_columns_;
  Partners for_each_partner_;
  const Sink& sink_;
  std::vector<SqlVar> partner_;
};

void nested_loop(Emitter& e, const sql::Operator& op, const sql::Join& join, const sql::ColumnSet& required,
                 const Sink& sink) {
  const sql::Operator& right = *op.inputs[1];
  const sql::ColumnSet right_columns = sink.required & sql::output_columns(right);
  const auto for_each_partner = [&](Builder::Emit body) {
    produce(e, right, {required, false, [&] { when_matching(e, join, body); }});
  };
  const auto consume = [&] { LeftRow(e, join, right_columns, for_each_partner, sink).emit(); };
  produce(e, *op.inputs[0], {required | sql::free_columns(right), sink.parallel, consume});
}

// `x IN (SELECT y ...)` is NULL, and not false, if there is no match but x or some y is NULL.
void null_aware_mark(Emitter& e, const sql::Join& join, HashBuild& table, const HashedKeys& row, const Sink& sink) {
  const Var found(e.b(), 0);
  e.b().block([&](Label done) {
    table.for_each_match(row, [&](Word) {
      found.set(1);
      e.b().jump(done);
    });
  });
  const Word unknown = (!found.peek()) & (!table.is_empty()) & (row.keys.front().is_null | table.saw_null_key());
  e.bind(join.marker, SqlValue::boolean(found.peek(), unknown));
  sink.consume();
}

void yield_unmatched(Emitter& e, const HashBuild& table, const sql::Operator& probe, const Sink& sink) {
  const auto consume = [&] {
    bind_nulls(e, sink.required & sql::output_columns(probe));
    sink.consume();
  };
  table.for_each_tuple(false, {{}, sink.parallel, consume});
}

void hash_right(Emitter& e, const sql::Operator& op, const sql::Join& join, const sql::ColumnSet& required,
                const Sink& sink) {
  const bool full = join.kind == Kind::Full;
  HashBuild table(e, op, required, full);
  const sql::ColumnSet right_columns = sink.required & sql::output_columns(*op.inputs[1]);
  const auto consume = [&](const HashedKeys& row) {
    if (join.null_aware) return null_aware_mark(e, join, table, row, sink);
    const auto for_each_partner = [&](Builder::Emit body) {
      table.for_each_match(row, [&](Word tuple) {
        when_matching(e, join, [&] {
          if (full) table.mark(tuple);
          body();
        });
      });
    };
    LeftRow(e, join, right_columns, for_each_partner, sink).emit();
  };
  // Without a right row these kinds yield nothing, so the left side need not run.
  const bool needs_partner = (join.kind == Kind::Inner || join.kind == Kind::Semi) && !sql::is_volatile(*op.inputs[0]);
  e.b().when(needs_partner ? !table.is_empty() : 1, [&] { table.probe(required, sink.parallel, consume); });
  if (full) yield_unmatched(e, table, *op.inputs[0], sink);
}

void hash_left(Emitter& e, const sql::Operator& op, const sql::Join& join, const sql::ColumnSet& required,
               const Sink& sink) {
  const bool yields_pairs = join.kind == Kind::Inner || join.kind == Kind::Left;
  HashBuild table(e, op, required, join.kind != Kind::Inner);
  const auto consume = [&](const HashedKeys& row) {
    table.for_each_match(row, [&](Word tuple) {
      when_matching(e, join, [&] {
        if (join.kind != Kind::Inner) table.mark(tuple);
        if (yields_pairs) sink.consume();
      });
    });
  };
  table.probe(required, yields_pairs ? sink.parallel : e.may_parallelize(), consume);
  if (join.kind == Kind::Left) yield_unmatched(e, table, *op.inputs[1], sink);
  if (!yields_pairs) table.for_each_tuple(join.kind == Kind::Semi, sink);
}

}  // namespace

void produce(Emitter& e, const sql::Operator& op, const sql::Join& node, const Sink& sink) {
  const sql::ColumnSet required = sink.required | needs(node.condition) | needs(node.mark_test);
  switch (node.method) {
    case Method::NestedLoop:
      return nested_loop(e, op, node, required, sink);
    case Method::HashRight:
      return hash_right(e, op, node, required, sink);
    case Method::HashLeft:
      return hash_left(e, op, node, required, sink);
  }
}

}  // namespace firn::codegen
