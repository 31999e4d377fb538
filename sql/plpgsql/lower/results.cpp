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

void Lowering::emit_plain_return() {
  if (out_.out_parameters().empty() || out_.definition().returns_set) return out_.emit_empty_return();
  out_.emit({step::Yield{out_.read_all(out_.out_parameters())}});
  out_.emit({step::Return{}});
}

void Lowering::yield_value(const Expression& value) {
  const std::vector<Type> types = out_.result_types();
  if (out_.definition().returned_relation == ObjectId::None) {
    return out_.emit({step::Yield{{out_.evaluate(value, types.front())}}});
  }
  const std::optional<std::vector<NamedExpr>> row = evaluate_row(value);
  if (row && row->size() != types.size()) {
    throw SqlError(SqlState::DatatypeMismatch, "returned record type does not match expected record type");
  }
  step::Yield yield;
  for (size_t i = 0; i < types.size(); ++i) {
    yield.values.push_back(row ? binder_.coerce((*row)[i].expr, types[i], Coercion::Procedural) : null_of(types[i]));
  }
  out_.emit({std::move(yield)});
}

void Lowering::lower(const Return& statement) {
  const RoutineDef& routine = out_.definition();
  const bool takes_value =
      !routine.is_procedure && !routine.returns_set && !out_.returns_void() && out_.out_parameters().empty();
  if (statement.value && !takes_value) {
    throw DefinitionError(routine.is_procedure ? SqlState::SyntaxError : SqlState::DatatypeMismatch,
                          "RETURN cannot have a parameter in this routine");
  }
  if (!takes_value) return emit_plain_return();
  if (!statement.value) throw DefinitionError(SqlState::SyntaxError, "missing expression after RETURN");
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
  out_.emit({step::Yield{out_.read_all(out_.out_parameters())}});
}

void Lowering::lower(const ReturnQuery& statement) {
  require_set(out_.definition(), "RETURN QUERY");
  Query query = out_.bind_query(statement.query);
  const std::vector<Type> types = out_.result_types();
  const auto same_type = [](const OutputColumn& column, Type type) { return column.type.id == type.id; };
  if (!std::ranges::equal(query.outputs, types, same_type)) {
    throw SqlError(SqlState::DatatypeMismatch, "structure of query does not match function result type");
  }
  binder_.cast_outputs(query, types, Coercion::Assignment);
  out_.yield_rows(std::move(query), found_, row_count_);
}

}  // namespace firn::sql::plpgsql
