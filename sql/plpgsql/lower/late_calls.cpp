// The steps that hand a statement to the engine at run time.
#include "sql/plpgsql/lower/emitter.hpp"

namespace firn::sql::plpgsql {

bool Emitter::is_late(const Sql& sql) const {
  const auto* parsed = std::get_if<ParsedStatement>(&sql);
  if (!parsed || !Binder::is_query(*parsed->node)) variables_.require_late();
  return variables_.is_late();
}

LateCall Emitter::late_call(LateStatement::Action action, std::vector<ExprPtr> operands) const {
  return {{.action = action,
           .tables = variables_.tables(),
           .read_only = definition().volatility != Volatility::Volatile,
           .stands_alone = definition().is_procedure && variables_.is_late()},
          std::move(operands)};
}

LateCall Emitter::late_call(const Sql& sql) {
  if (const auto* parsed = std::get_if<ParsedStatement>(&sql)) {
    LateCall call = late_call(LateStatement::Action::Run, {});
    call.statement.text = parsed->text;
    call.arguments = variables_.capture(call.statement);
    return call;
  }
  variables_.require_late();
  const auto& dynamic = std::get<DynamicSql>(sql);
  LateCall call =
      late_call(LateStatement::Action::Execute, {variables_.read(keep(evaluate(dynamic.text, {TypeId::Text})))});
  for (const Expression& argument : dynamic.arguments) {
    const Scalar value = evaluate(argument);
    const std::string name = "$" + std::to_string(call.arguments.size());
    call.statement.variables.push_back({"", name, variables_.type(value.index), value.boxed});
    call.arguments.push_back(variables_.read(value.index));
  }
  return call;
}

Query Emitter::late_query(LateCall call, std::span<const Type> columns) {
  Query query;
  for (const Type type : columns) {
    query.columns.push_back(routine_.columns.add(type, "value"));
    query.outputs.push_back({"value", type});
  }
  query.root = make_operator(FunctionScan{std::make_shared<const LateStatement>(std::move(call.statement)),
                                          std::move(call.arguments), query.columns});
  return query;
}

Query Emitter::late_rows(LateCall call, LateStatement::Fit fit, std::vector<Type> types) {
  call.statement.yield = LateStatement::Yield::AllRows;
  call.statement.fit = fit;
  call.statement.types = types;
  return late_query(std::move(call), types);
}

LateRow Emitter::late_row(LateCall call, LateStatement::Fit fit, std::vector<Type> types) {
  call.statement.yield = LateStatement::Yield::FirstRow;
  call.statement.fit = fit;
  call.statement.types = types;
  types.insert(types.begin(), {TypeId::Int8});
  step::Run run{late_query(std::move(call), types)};
  run.into = add_variables(run.query);
  LateRow row{variables_.read(run.into[0]), read_all(std::span(run.into).subspan(1))};
  emit({std::move(run)});
  return row;
}

ExprPtr Emitter::run_late(LateCall call) {
  const Type type{call.statement.yield == LateStatement::Yield::Cursor ? TypeId::Refcursor : TypeId::Int8};
  const VariableIndex result = variables_.add(type);
  emit({step::Run{late_query(std::move(call), {&type, 1}), {result}}});
  return variables_.read(result);
}

ExprPtr Emitter::evaluate_late(const Expression& expression, LateStatement::Fit fit, Type type) {
  const LateRow row = late_row(late_call(expression), fit, {type});
  if (fit == LateStatement::Fit::Pack) {
    emit_error_if(make_compare(Comparison::NotEqual, binder_.call("record_width", {row.values[0]}),
                               make_integer(TypeId::Int4, 1)),
                  SqlError(SqlState::SyntaxError, "query must return exactly one column"));
  }
  emit_error_if(make_compare(Comparison::Greater, row.count, make_integer(TypeId::Int8, 1)),
                SqlError(SqlState::CardinalityViolation, "query returned more than one row"));
  return row.values[0];
}

}  // namespace firn::sql::plpgsql
