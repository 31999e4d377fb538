// SQL statements in a body: plain, with INTO, PERFORM, EXECUTE and CALL.
#include "sql/plpgsql/lower/lowering.hpp"

namespace firn::sql::plpgsql {

namespace {

ExprPtr compare_count(const ExprPtr& count, Comparison comparison, int64_t value) {
  return make_compare(comparison, count, make_integer(TypeId::Int8, value));
}

// The arguments may not bind before the call is reached. The procedure's name then has to tell which one is meant.
std::vector<const Node*> output_arguments(Binder& binder, const PgQuery__CallStmt& statement) {
  try {
    return binder.bind_call(statement).outputs;
  } catch (const SqlError&) {
    const Names names = names_of(FIRN_NODES(*statement.funccall, funcname));
    const QualifiedName name{std::string(names.size() > 1 ? names[names.size() - 2] : ""), std::string(names.back())};
    const std::vector<RoutineRef> routines = binder.context().catalog.find_routines(name, binder.context().search_path);
    std::vector<const Node*> outputs;
    const Nodes arguments = FIRN_NODES(*statement.funccall, args);
    for (size_t i = 0; routines.size() == 1 && i < routines[0]->parameters.size(); ++i) {
      const RoutineDef::Parameter& parameter = routines[0]->parameters[i];
      if (parameter.mode == RoutineDef::Mode::In) continue;
      outputs.push_back(i < arguments.size() ? arguments[i] : nullptr);
      for (const Node* argument : arguments) {
        if (FIRN_NODE_IS(argument, NAMED_ARG_EXPR) && argument->named_arg_expr->name == parameter.name)
          outputs.back() = argument->named_arg_expr->arg;
      }
    }
    return outputs;
  }
}

}  // namespace

void Lowering::lower(const RunSql& sql) {
  const auto* parsed = std::get_if<ParsedStatement>(&sql.statement);
  if (parsed && FIRN_NODE_IS(parsed->node, CALL_STMT)) return lower_call(*parsed);
  if (out_.is_late(sql.statement)) return lower_late(sql);
  step::Run run{.found = found_, .row_count = row_count_};
  Steps afterwards;
  if (sql.into.empty()) {
    run.query = out_.bind_query(*parsed);
    if (run.query.returns_rows && !sql.perform) throw no_destination();
    run.into = out_.add_variables(run.query);  // What goes nowhere would not be computed.
  } else {
    Delivery delivery = deliver(sql.statement, targets_of(sql.into));
    afterwards = out_.collect([&] { run.into = receive(delivery); });
    run.query = std::move(delivery.query);
    run.fail_on_none = sql.strict;
    run.fail_on_many = sql.strict || run.query.command != Query::Command::Select;
    run.stop_after_first = !run.fail_on_many;
  }
  out_.emit({std::move(run)});
  for (Step& step : afterwards) out_.emit(std::move(step));
}

void Lowering::note_row_count(const ExprPtr& count, bool sets_found) {
  if (row_count_) out_.emit({step::Assign{*row_count_, count}});
  if (sets_found) out_.emit({step::Assign{found_, compare_count(count, Comparison::Greater, 0)}});
}

void Lowering::lower_late(const RunSql& sql) {
  const auto* parsed = std::get_if<ParsedStatement>(&sql.statement);
  const bool is_query = parsed && Binder::is_query(*parsed->node);
  LateCall call = out_.late_call(sql.statement);
  if (sql.into.empty()) {
    call.statement.refuses_rows = parsed && !sql.perform;
    call.statement.may_commit = parsed && may_end_transaction();
    return note_row_count(out_.run_late(std::move(call)), is_query);
  }
  Targets targets = targets_of(sql.into);
  auto [fit, types] = late_shape(targets);
  const LateRow row = out_.late_row(std::move(call), fit, std::move(types));
  if (sql.strict) {
    out_.emit_error_if(compare_count(row.count, Comparison::Equal, 0),
                       SqlError(SqlState::NoDataFound, "query returned no rows"));
  }
  if (sql.strict || (is_query && !FIRN_NODE_IS(parsed->node, SELECT_STMT))) {
    out_.emit_error_if(compare_count(row.count, Comparison::Greater, 1),
                       SqlError(SqlState::TooManyRows, "query returned more than one row"));
  }
  store(targets, row.values);
  // Of a SELECT that is written out, only the first row counts.
  const ExprPtr one = make_integer(TypeId::Int8, 1);
  note_row_count(is_query ? make_expr(Extremum{false}, one->type, {row.count, one}) : row.count, is_query);
}

std::vector<Entry> Lowering::call_targets(std::span<const Node* const> arguments) {
  std::vector<Entry> targets;
  for (const Node* argument : arguments) {
    const Path path = path_of(argument);
    if (!variables_.find(path))
      throw SqlError(SqlState::SyntaxError, "the argument for an output parameter is not writable");
    try {
      targets.push_back(target(path));
    } catch (const DefinitionError& error) {
      throw SqlError(error.diagnostic());
    }
  }
  return targets;
}

void Lowering::lower_call(const ParsedStatement& statement) {
  const PgQuery__CallStmt& call = *statement.node->call_stmt;
  if (!variables_.is_late()) {
    Binder::ProcedureCall bound = binder_.bind_call(call);
    const std::vector<Entry> targets = call_targets(bound.outputs);
    const std::vector<VariableIndex> results = out_.add_variables(bound.query);
    out_.emit({step::Run{std::move(bound.query), results}});
    for (size_t i = 0; i < targets.size(); ++i) out_.assign(targets[i], variables_.read(results[i]));
    return;
  }

  const std::vector<Entry> targets = call_targets(output_arguments(binder_, call));
  LateCall late = out_.late_call(statement);
  late.statement.may_commit = may_end_transaction();
  if (targets.empty()) {
    late.statement.refuses_rows = true;
    out_.run_late(std::move(late));
    return;
  }
  std::vector<Type> types;
  for (const Entry& target : targets) types.push_back(variables_.value_of(target)->type);
  const LateRow row = out_.late_row(std::move(late), LateStatement::Fit::Convert, std::move(types));
  for (size_t i = 0; i < targets.size(); ++i) out_.assign(targets[i], row.values[i]);
}

}  // namespace firn::sql::plpgsql
