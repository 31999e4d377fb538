// Subqueries that the optimizer has left in an expression: a nested loop that runs when the expression is reached.
#include "codegen/operators/produce.hpp"

namespace firn::codegen {

SqlValue evaluate_subquery(Emitter& e, const sql::Subquery& subquery, Type type) {
  Builder& b = e.b();
  const bool is_scalar = subquery.kind == sql::Subquery::Kind::Scalar;
  SqlVar result(b, type);
  result.set(is_scalar ? SqlValue::null(type) : SqlValue::boolean(0));
  const Var has_row(b, 0);
  b.block([&](Label done) {
    const auto consume = [&] {
      const SqlValue value = subquery.result ? evaluate(e, *subquery.result) : SqlValue::boolean(1);
      if (is_scalar) {
        e.fail_if(has_row.peek(),
                  {SqlState::CardinalityViolation, "more than one row returned by a subquery used as an expression"});
        has_row.set(1);
        result.set(value);
        return;
      }
      b.when(!value.is_false(), [&] { result.set(value); });
      b.jump_if(value.is_true(), done);
    };
    e.nested([&] { produce(e, *subquery.plan, {needs(subquery.result), false, consume}); });
  });
  return result.merged();
}

}  // namespace firn::codegen
