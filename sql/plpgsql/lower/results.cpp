// The three kinds of RETURN.
#include <algorithm>

#include "sql/plpgsql/lower/lowering.hpp"

namespace firn::sql::plpgsql {

namespace {

void require_set(const RoutineDef& routine, std::string_view statement) {
  if (routine.returns_set) return;
  throw DefinitionError(SqlState::DatatypeMismatch, "cannot use {} in a non-SETOF function", statement);
}

}  // namespace

void Lowering::yield_out_parameters() {
  const std::vector<Entry>& parameters = out_.out_parameters();
  step::Yield yield;
  for (const Entry& parameter : parameters) yield.values.push_back(variables_.value_of(parameter));
  // The fields of a lone composite parameter are the result's columns.
  if (out_.definition().returned_relation != ObjectId::None) return out_.yield(out_.unpack(yield.values[0], nullptr));
  out_.emit({std::move(yield)});
}

void Lowering::emit_plain_return() {
  if (out_.out_parameters().empty() || out_.definition().returns_set) return out_.emit_empty_return();
  yield_out_parameters();
  out_.emit({step::Return{}});
}

void Lowering::yield_value(const Expression& value) {
  const RoutineDef& routine = out_.definition();
  if (returns_row(routine)) return out_.yield(out_.evaluate_row(value, {TypeId::Record}, &routine.outputs));
  out_.emit({step::Yield{{out_.evaluate(value, routine.outputs[0].type)}}});
}

void Lowering::lower(const Return& statement) {
  const RoutineDef& routine = out_.definition();
  const bool takes_value =
      !routine.is_procedure && !routine.returns_set && !out_.returns_void() && out_.out_parameters().empty();
  if (statement.value && !takes_value) {
    throw DefinitionError(routine.is_procedure ? SqlState::SyntaxError : SqlState::DatatypeMismatch,
                          "RETURN cannot have a parameter in this routine");
  }
  close_loop_cursors(0);
  if (!takes_value) return emit_plain_return();
  if (!statement.value) throw DefinitionError(SqlState::SyntaxError, "missing expression after RETURN");
  if (trigger_) return return_from_trigger(*statement.value);
  yield_value(*statement.value);
  out_.emit({step::Return{}});
}

void Lowering::lower(const ReturnNext& statement) {
  require_set(out_.definition(), "RETURN NEXT");
  if (out_.out_parameters().empty()) {
    if (!statement.value) throw DefinitionError(SqlState::SyntaxError, "missing expression after RETURN NEXT");
    return yield_value(*statement.value);
  }
  if (statement.value) {
    throw DefinitionError(SqlState::DatatypeMismatch,
                          "RETURN NEXT cannot have a parameter in a function with OUT parameters");
  }
  yield_out_parameters();
}

void Lowering::lower(const ReturnQuery& statement) {
  require_set(out_.definition(), "RETURN QUERY");
  const std::vector<Type> types = out_.result_types();
  if (out_.is_late(statement.query)) {
    const auto fit = out_.returns_any_record() ? LateStatement::Fit::Pack : LateStatement::Fit::Match;
    return out_.yield_rows(out_.late_rows(out_.late_call(statement.query), fit, types), false, found_, row_count_);
  }
  Query query = out_.bind_query(std::get<ParsedStatement>(statement.query));
  if (!out_.returns_any_record()) {
    const auto same_type = [](const OutputColumn& column, Type type) { return column.type.id == type.id; };
    if (!std::ranges::equal(query.outputs, types, same_type)) throw wrong_result_structure();
    binder_.cast_outputs(query, types, Coercion::Assignment);
  }
  out_.yield_rows(std::move(query), out_.returns_any_record(), found_, row_count_);
}

}  // namespace firn::sql::plpgsql
