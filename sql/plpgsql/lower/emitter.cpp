#include "sql/plpgsql/lower/emitter.hpp"

#include <utility>

#include "sql/parser/lexeme.hpp"

namespace firn::sql::plpgsql {

ExprPtr text_constant(std::string_view text) { return make_constant({TypeId::Text}, {Text(text).datum()}); }

ExprPtr null_of(Type type) { return make_constant(type, Value::null()); }

ExprPtr is_null(ExprPtr value) { return make_expr(IsNull{}, {TypeId::Bool}, {std::move(value)}); }

ExprPtr negation(ExprPtr condition) { return make_expr(Not{}, {TypeId::Bool}, {std::move(condition)}); }

step::Raise raise_step(const Diagnostic& error) {
  const auto if_given = [](const std::string& text) { return text.empty() ? nullptr : text_constant(text); };
  return {Severity::Error, text_constant(to_string(error.state)), text_constant(error.message), if_given(error.detail),
          if_given(error.hint)};
}

std::vector<const Node*> bare_select_list(const ParsedStatement& statement) {
  if (!FIRN_NODE_IS(statement.node, SELECT_STMT)) return {};
  const PgQuery__SelectStmt& select = *statement.node->select_stmt;
  const size_t list_items = select.n_from_clause + select.n_group_clause + select.n_window_clause +
                            select.n_sort_clause + select.n_distinct_clause + select.n_locking_clause;
  if (list_items > 0 || select.where_clause || select.having_clause || select.limit_count || select.limit_offset ||
      select.with_clause || select.into_clause) {
    return {};
  }
  std::vector<const Node*> items;
  for (const Node* target : FIRN_NODES(select, target_list)) items.push_back(target->res_target->val);
  return items;
}

Emitter::Emitter(Routine& routine, const BindContext& context)
    : routine_(routine),
      variables_(routine.variables),
      outermost_(variables_, routine.definition->name),
      binder_(context, routine.columns),
      steps_(&routine.body) {
  binder_.set_variables(&variables_);
  declare_parameters();
  if (definition().strict) return_on_null_input();
}

void Emitter::declare_parameters() {
  using Mode = RoutineDef::Mode;
  for (const RoutineDef::Parameter& parameter : definition().parameters) {
    if (parameter.mode != Mode::Out) variables_.add(parameter.type);
  }
  VariableIndex next_input = 0;
  int number = 0;
  for (const RoutineDef::Parameter& parameter : definition().parameters) {
    if (parameter.mode == Mode::Out && definition().language == RoutineDef::Language::Sql) continue;
    const Scalar scalar{parameter.name, parameter.mode == Mode::Out ? variables_.add(parameter.type) : next_input++};
    if (parameter.mode != Mode::In) out_parameters_.push_back(scalar.index);
    variables_.declare("$" + std::to_string(++number), scalar);
    if (parameter.name.empty()) continue;
    if (variables_.find(Path{parameter.name})) {
      throw DefinitionError(SqlState::InvalidFunctionDefinition, "parameter name \"{}\" used more than once",
                            parameter.name);
    }
    variables_.declare(parameter.name, scalar);
  }
}

void Emitter::return_on_null_input() {
  const size_t inputs = input_types(definition()).size();
  for (VariableIndex input = 0; input < inputs; ++input) {
    emit_if(is_null(variables_.read(input)), [&] { emit_empty_return(); });
  }
}

bool Emitter::returns_void() const {
  return definition().outputs.size() == 1 && definition().outputs[0].type.id == TypeId::Void;
}

Steps Emitter::collect(const std::function<void()>& build) {
  struct Restore {
    Steps*& current;
    Steps* outer;
    ~Restore() { current = outer; }
  };
  Steps steps;
  {
    const Restore restore{steps_, std::exchange(steps_, &steps)};
    build();
  }
  return steps;
}

void Emitter::deferring_errors(const std::function<void()>& build) {
  try {
    for (Step& step : collect(build)) emit(std::move(step));
  } catch (const DefinitionError&) {
    throw;
  } catch (const SqlError& error) {
    emit_error(error.diagnostic());
  }
}

void Emitter::emit_if(ExprPtr condition, const std::function<void()>& then) {
  emit({step::If{std::move(condition), collect(then)}});
}

void Emitter::emit_error_if(ExprPtr condition, const SqlError& error) {
  emit_if(std::move(condition), [&] { emit_error(error.diagnostic()); });
}

void Emitter::emit_empty_return() {
  if (!definition().returns_set && !definition().outputs.empty()) {
    step::Yield yield;
    const bool has_void_value = returns_void() && definition().language == RoutineDef::Language::PlPgSql;
    for (Type type : result_types()) yield.values.push_back(has_void_value ? make_constant(type, {}) : null_of(type));
    emit({std::move(yield)});
  }
  emit({step::Return{}});
}

ExprPtr Emitter::try_bind_plain(const Expression& expression) {
  const std::vector<const Node*> items = bare_select_list(expression);
  if (items.size() != 1) return nullptr;
  try {
    return binder_.bind_expression(*items[0], Clause{.name = "this expression", .subqueries = false});
  } catch (const SqlError&) {
    return nullptr;  // It has a subquery, an aggregate or a set; or binding it as a query will repeat the error.
  }
}

ExprPtr Emitter::evaluate(const Expression& expression, std::optional<Type> type) {
  ExprPtr value = try_bind_plain(expression);
  if (!value) {
    step::Run run{.query = bind_query(expression), .fail_on_many = true};
    if (run.query.columns.size() != 1) {
      throw SqlError(SqlState::SyntaxError, "query returned {} columns", run.query.columns.size());
    }
    run.into = add_variables(run.query);
    value = variables_.read(run.into[0]);
    emit({std::move(run)});
  }
  if (!type && value->type.id == TypeId::Unknown) type = Type{TypeId::Text};
  return type ? binder_.coerce(std::move(value), *type, Coercion::Procedural) : value;
}

VariableIndex Emitter::keep(ExprPtr value) {
  const VariableIndex index = variables_.add(value->type);
  emit({step::Assign{index, std::move(value)}});
  return index;
}

void Emitter::assign(const Scalar& target, ExprPtr value) {
  value = binder_.coerce(std::move(value), variables_.type(target.index), Coercion::Procedural);
  if (target.not_null) {  // A handler must still find the old value.
    const Scalar candidate{target.name, keep(std::move(value)), false, true};
    check_not_null(candidate);
    value = variables_.read(candidate.index);
  }
  emit({step::Assign{target.index, std::move(value)}});
}

void Emitter::check_not_null(const Scalar& target) {
  if (!target.not_null) return;
  emit_error_if(is_null(variables_.read(target.index)),
                SqlError(SqlState::NullValueNotAllowed,
                         "null value cannot be assigned to variable \"{}\" declared NOT NULL", target.name));
}

Query Emitter::bind_query(const ParsedStatement& statement, std::span<const Type> types, Coercion coercion) {
  if (!Binder::is_query(*statement.node)) throw not_supported(statement_name(statement.text) + " in a routine");
  Query query = binder_.bind_query(*statement.node);
  if (query.command != Query::Command::Select && definition().volatility != Volatility::Volatile) {
    throw SqlError(SqlState::FeatureNotSupported, "{} is not allowed in a non-volatile function",
                   statement_name(statement.text));
  }
  if (types.empty() || !query.returns_rows) return query;
  // Only now is it known how many of the types apply.
  return binder_.bind_query(*statement.node, types.first(std::min(types.size(), query.columns.size())), coercion);
}

void Emitter::yield_rows(Query query, std::optional<VariableIndex> found, std::optional<VariableIndex> row_count) {
  step::ForRows loop{.label = new_label(), .into = add_variables(query), .found = found};
  loop.query = std::move(query);
  if (row_count) emit({step::Assign{*row_count, make_integer(TypeId::Int8, 0)}});
  loop.body = collect([&] {
    emit({step::Yield{read_all(loop.into)}});
    if (row_count) increment(*row_count);
  });
  emit({std::move(loop)});
}

void Emitter::increment(VariableIndex counter) {
  emit({step::Assign{counter, binder_.call("+", {variables_.read(counter), make_integer(TypeId::Int8, 1)})}});
}

std::vector<Type> Emitter::result_types() const {
  std::vector<Type> types;
  for (const ColumnDef& output : definition().outputs) types.push_back(output.type);
  return types;
}

std::vector<VariableIndex> Emitter::add_variables(const Query& query) {
  std::vector<VariableIndex> indexes;
  for (const OutputColumn& column : query.outputs) indexes.push_back(variables_.add(column.type));
  return indexes;
}

std::vector<ExprPtr> Emitter::read_all(std::span<const VariableIndex> indexes) const {
  std::vector<ExprPtr> values;
  for (VariableIndex index : indexes) values.push_back(variables_.read(index));
  return values;
}

}  // namespace firn::sql::plpgsql
