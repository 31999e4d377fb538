// Subqueries that the optimizer has left in an expression: a nested loop that runs when the expression is reached.
#include "codegen/operators/produce.hpp"

namespace firn::codegen {
namespace {

SqlValue run_subquery(Emitter& e, const sql::Subquery& subquery, Type type) {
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

// A spool may be filled anew for each outer row or round.
bool is_independent(const sql::Subquery& subquery) {
  bool reads_spool = false;
  sql::for_each_operator(*subquery.plan, [&](const sql::Operator& op) {
    reads_spool = reads_spool || op.as<sql::SpoolScan>() != nullptr;
  });
  return !reads_spool && sql::free_columns(*subquery.plan).empty() &&
         sql::output_columns(*subquery.plan).contains(needs(subquery.result));
}

}  // namespace

// One that depends on no outer row runs when it is first reached, and keeps its value for the rest of the statement.
SqlValue evaluate_subquery(Emitter& e, const sql::Subquery& subquery, Type type) {
  if (e.statement_runs == nullptr || !is_independent(subquery)) return run_subquery(e, subquery, type);
  Builder& b = e.b();
  const Var known_for(b);
  b.in_prologue([&] { known_for.set(0); });
  const Word run = e.function_number() == 0 ? e.statement_runs->peek() : 1;
  SqlVar value(b, type);
  b.when(known_for.peek() != run, [&] {
    value.set(run_subquery(e, subquery, type));
    known_for.set(run);
  });
  return value.merged();
}

}  // namespace firn::codegen
