#include "sql/plpgsql/lower/sql_body.hpp"

namespace firn::sql::plpgsql {

namespace {

SqlError wrong_result(const RoutineDef& routine) {
  return SqlError(SqlState::InvalidFunctionDefinition, "return type mismatch in function \"{}\"", routine.name)
      .detail("Its last statement has to yield the columns that it is declared to return.");
}

// Whether the query yields a row as one value where the routine has it as columns, or the other way round.
bool needs_reshaping(const Emitter& out, const Query& query) {
  const bool yields_row = query.outputs.size() == 1 && is_row_type(query.outputs[0].type.id);
  if (out.returns_any_record()) return !yields_row;
  const RoutineDef& routine = out.definition();
  if (!yields_row || !returns_row(routine) || routine.is_procedure) return false;
  const TypeId yielded = query.outputs[0].type.id;
  return yielded == result_type(routine).id || (yielded == TypeId::Record && routine.outputs.size() > 1);
}

Query bind_fitted(Emitter& out, const ParsedStatement& statement, const Query& unfitted) {
  const std::vector<Type> types = out.result_types();
  if (unfitted.columns.size() != types.size()) throw wrong_result(out.definition());
  try {
    return out.bind_query(statement, types, Coercion::Assignment);
  } catch (const SqlError& error) {
    if (error.state() != SqlState::CannotCoerce && error.state() != SqlState::DatatypeMismatch) throw;
    throw wrong_result(out.definition());
  }
}

void lower_early_result(Emitter& out, const ParsedStatement& statement) {
  const RoutineDef& routine = out.definition();
  if (ExprPtr value = is_row_type(result_type(routine).id) ? nullptr : out.try_bind_plain(statement)) {
    value = out.binder().try_coerce(std::move(value), routine.outputs[0].type, Coercion::Assignment);
    if (!value) throw wrong_result(routine);
    return out.emit({step::Yield{{std::move(value)}}});
  }
  Query query = out.bind_query(statement);
  if (!query.returns_rows) throw wrong_result(routine);
  const bool reshape = needs_reshaping(out, query);
  if (!reshape) query = bind_fitted(out, statement, query);
  if (routine.returns_set) return out.yield_rows(std::move(query), reshape);

  const std::vector<VariableIndex> row = out.add_variables(query);
  const std::vector<OutputColumn> columns = query.outputs;
  const VariableIndex found = out.variables().add({TypeId::Bool});
  const bool only_reads = query.command == Query::Command::Select;
  out.emit({step::Run{.query = std::move(query), .into = row, .stop_after_first = only_reads, .found = found}});
  out.emit_if(out.variables().read(found),
              [&] { reshape ? out.yield_reshaped(columns, row) : out.emit({step::Yield{out.read_all(row)}}); });
}

void lower_late_result(Emitter& out, const ParsedStatement& statement) {
  const auto fit = out.returns_any_record() ? LateStatement::Fit::Pack : LateStatement::Fit::Convert;
  LateCall call = out.late_call(statement);
  if (out.definition().returns_set)
    return out.yield_rows(out.late_rows(std::move(call), fit, out.result_types()), false);
  const LateRow row = out.late_row(std::move(call), fit, out.result_types());
  out.emit_if(make_compare(Comparison::Greater, row.count, make_integer(TypeId::Int8, 0)),
              [&] { out.emit({step::Yield{row.values}}); });
}

}  // namespace

void lower_sql_body(Emitter& out) {
  out.declare_parameters();
  out.variables().set_conflict(NameConflict::UseColumn);
  const std::vector<ParsedStatement> statements = parse(out.definition().body);
  const bool has_result = !out.returns_void() && !out.definition().outputs.empty();
  if (has_result && (statements.empty() || !Binder::is_query(*statements.back().node)))
    throw wrong_result(out.definition());

  for (const ParsedStatement& statement : std::span(statements).first(statements.size() - (has_result ? 1 : 0))) {
    if (out.is_late(statement)) {
      out.run_late(out.late_call(statement));
      continue;
    }
    step::Run run{out.bind_query(statement)};
    run.into = out.add_variables(run.query);
    out.emit({std::move(run)});
  }
  if (!has_result) return out.emit_empty_return();
  (out.variables().is_late() ? lower_late_result : lower_early_result)(out, statements.back());
  out.emit({step::Return{}});
}

}  // namespace firn::sql::plpgsql
