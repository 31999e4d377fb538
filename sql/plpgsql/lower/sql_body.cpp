#include "sql/plpgsql/lower/sql_body.hpp"

namespace firn::sql::plpgsql {

namespace {

SqlError wrong_result(const RoutineDef& routine) {
  return SqlError(SqlState::InvalidFunctionDefinition, "return type mismatch in function \"{}\"", routine.name)
      .detail("Its last statement has to yield the columns that it is declared to return.");
}

Query bind_result(Emitter& out, const ParsedStatement& statement) {
  const std::vector<Type> types = out.result_types();
  const Query unfitted = out.bind_query(statement);
  if (!unfitted.returns_rows || unfitted.columns.size() != types.size()) throw wrong_result(out.definition());
  try {
    return out.bind_query(statement, types, Coercion::Assignment);
  } catch (const SqlError& error) {
    if (error.state() != SqlState::CannotCoerce && error.state() != SqlState::DatatypeMismatch) throw;
    throw wrong_result(out.definition());
  }
}

void lower_result(Emitter& out, const ParsedStatement& statement) {
  const RoutineDef& routine = out.definition();
  if (ExprPtr value = routine.outputs.size() == 1 ? out.try_bind_plain(statement) : nullptr) {
    value = out.binder().try_coerce(std::move(value), routine.outputs[0].type, Coercion::Assignment);
    if (!value) throw wrong_result(routine);
    return out.emit({step::Yield{{std::move(value)}}});
  }
  Query query = bind_result(out, statement);
  if (routine.returns_set) return out.yield_rows(std::move(query));
  const std::vector<VariableIndex> row = out.add_variables(query);
  const bool only_reads = query.command == Query::Command::Select;
  out.emit({step::Run{.query = std::move(query), .into = row, .stop_after_first = only_reads}});
  out.emit({step::Yield{out.read_all(row)}});
}

}  // namespace

void lower_sql_body(Emitter& out) {
  out.variables().set_conflict(NameConflict::UseColumn);
  const std::vector<ParsedStatement> statements = parse(out.definition().body);
  const bool has_result = !out.returns_void() && !out.definition().outputs.empty();
  if (has_result && statements.empty()) throw wrong_result(out.definition());
  for (const ParsedStatement& statement : std::span(statements).first(statements.size() - (has_result ? 1 : 0))) {
    step::Run run{out.bind_query(statement)};
    run.into = out.add_variables(run.query);
    out.emit({std::move(run)});
  }
  if (!has_result) return out.emit_empty_return();
  lower_result(out, statements.back());
  out.emit({step::Return{}});
}

}  // namespace firn::sql::plpgsql
