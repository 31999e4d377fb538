#include "sql/plpgsql/lower/emitter.hpp"

#include <utility>

#include "common/types/type_info.hpp"
#include "sql/parser/lexeme.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::plpgsql {

ExprPtr text_constant(std::string_view text) { return make_constant({TypeId::Text}, {Text(text).datum()}); }

ExprPtr null_of(Type type) { return make_constant(type, Value::null()); }

ExprPtr is_null(ExprPtr value) { return make_expr(IsNull{}, {TypeId::Bool}, {std::move(value)}); }

ExprPtr negation(ExprPtr condition) { return make_expr(Not{}, {TypeId::Bool}, {std::move(condition)}); }

step::Raise raise_step(const Diagnostic& error) {
  step::Raise step{Severity::Error, text_constant(to_string(error.state))};
  for (const auto text : diagnostic_texts)
    step.texts.push_back((error.*text).empty() ? nullptr : text_constant(error.*text));
  return step;
}

Path path_of(const Node* node) {
  if (FIRN_NODE_IS(node, PARAM_REF)) return {"$" + std::to_string(node->param_ref->number)};
  if (!FIRN_NODE_IS(node, COLUMN_REF)) return {};
  const Names names = names_of(FIRN_NODES(*node->column_ref, fields));
  return {names.begin(), names.end()};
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
      binder_(context, routine.columns),
      variables_(routine.variables, routine.binding, &binder_),
      steps_(&routine.body) {
  binder_.set_variables(&variables_);
  variables_.enter(definition().name);
  for (const RoutineDef::Parameter& parameter : definition().parameters) {
    if (parameter.mode != RoutineDef::Mode::Out) variables_.add(parameter.type);
  }
}

void Emitter::declare_parameters() {
  using Mode = RoutineDef::Mode;
  VariableIndex next_input = 0;
  int number = 0;
  for (const RoutineDef::Parameter& parameter : definition().parameters) {
    const bool is_input = parameter.mode != Mode::Out;
    if (!is_input && definition().language == RoutineDef::Language::Sql) continue;
    const bool is_copied = !is_input || is_row_type(parameter.type.id);
    const Entry entry = is_copied ? add_variable(parameter.name, parameter.type) : Scalar{parameter.name, next_input};
    if (is_input && is_copied) assign(entry, variables_.read(next_input));
    next_input += is_input ? 1 : 0;
    if (parameter.mode != Mode::In) out_parameters_.push_back(entry);
    variables_.declare("$" + std::to_string(++number), entry);
    if (parameter.name.empty()) continue;
    if (variables_.find(Path{parameter.name})) {
      throw DefinitionError(SqlState::InvalidFunctionDefinition, "parameter name \"{}\" used more than once",
                            parameter.name);
    }
    variables_.declare(parameter.name, entry);
  }
}

bool Emitter::returns_any_record() const {
  return definition().outputs.size() == 1 && definition().outputs[0].type.id == TypeId::Record;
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
  if (!definition().returns_set && returns_void() && definition().language == RoutineDef::Language::PlPgSql) {
    emit({step::Yield{{make_constant({TypeId::Void}, {})}}});
  }
  emit({step::Return{}});
}

ExprPtr Emitter::try_bind_plain(const Expression& expression) {
  const std::vector<const Node*> items = bare_select_list(expression);
  return items.size() == 1 ? try_bind_plain(*items[0]) : nullptr;
}

ExprPtr Emitter::try_bind_plain(const Node& expression) {
  ExprPtr value;
  try {
    value = binder_.bind_expression(expression, Clause{.name = "this expression", .subqueries = false});
  } catch (const SqlError&) {
    return nullptr;  // It has a subquery, an aggregate or a set; or binding it as a query will repeat the error.
  }
  // By the time that it is reached, the name of a routine or a sequence may mean another.
  bool names_object = false;
  for_each_node(*value, [&](const Expr& node) {
    names_object |= node.as<RoutineCall>() || (node.as<Constant>() && type_info(node.type.id).name.starts_with("reg"));
  });
  return names_object && variables_.is_late() ? nullptr : value;
}

ExprPtr Emitter::evaluate_early(const Expression& expression) {
  step::Run run{.query = bind_query(expression), .fail_on_many = true};
  if (run.query.columns.size() != 1) {
    throw SqlError(SqlState::SyntaxError, "query returned {} columns", run.query.columns.size());
  }
  run.into = add_variables(run.query);
  ExprPtr value = variables_.read(run.into[0]);
  emit({std::move(run)});
  return value;
}

ExprPtr Emitter::evaluate(const Expression& expression, Type type) {
  if (ExprPtr value = try_bind_plain(expression)) return convert(std::move(value), type);
  if (variables_.is_late()) return evaluate_late(expression, LateStatement::Fit::Expression, type);
  return convert(evaluate_early(expression), type);
}

Scalar Emitter::evaluate(const Expression& expression) {
  ExprPtr value = try_bind_plain(expression);
  if (!value && variables_.is_late()) {
    return {.index = keep(evaluate_late(expression, LateStatement::Fit::Pack, {TypeId::Record})), .boxed = true};
  }
  if (!value) value = evaluate_early(expression);
  return {.index = keep(value->type.id == TypeId::Unknown ? convert(value, {TypeId::Text}) : value)};
}

ExprPtr Emitter::convert(ExprPtr value, Type type) {
  return binder_.coerce(std::move(value), type, Coercion::Procedural);
}

VariableIndex Emitter::keep(ExprPtr value) {
  const VariableIndex index = variables_.add(value->type);
  emit({step::Assign{index, std::move(value)}});
  return index;
}

void Emitter::assign(const Scalar& target, ExprPtr value) {
  value = convert(std::move(value), variables_.type(target.index));
  if (target.not_null) {  // A handler must still find the old value.
    const Scalar candidate{target.name, keep(std::move(value)), false, true};
    settle(candidate);
    return emit({step::Assign{target.index, variables_.read(candidate.index)}});
  }
  emit({step::Assign{target.index, std::move(value)}});
  settle(target);
}

void Emitter::settle(const Scalar& target) {
  const ExprPtr value = variables_.read(target.index);
  if (target.not_null) {
    emit_error_if(is_null(value),
                  SqlError(SqlState::NullValueNotAllowed,
                           "null value cannot be assigned to variable \"{}\" declared NOT NULL", target.name));
  }
  if (!target.owner) return;
  if (const std::optional<VariableIndex> row = target.owner->value) {
    emit({step::Assign{*row,
                       binder_.call("record_with_field", {variables_.read(*row), text_constant(target.name), value})}});
  } else {
    emit({step::Assign{target.owner->present, make_bool(true)}});
  }
}

Query Emitter::bind_query(const ParsedStatement& statement, std::span<const Type> types, Coercion coercion) {
  Query query = binder_.bind_query(*statement.node);
  if (query.command != Query::Command::Select && definition().volatility != Volatility::Volatile) {
    throw SqlError(SqlState::FeatureNotSupported, "{} is not allowed in a non-volatile function",
                   statement_name(statement.text));
  }
  if (types.empty() || !query.returns_rows) return query;
  // Only now is it known how many of the types apply.
  return binder_.bind_query(*statement.node, types.first(std::min(types.size(), query.columns.size())), coercion);
}

void Emitter::yield_rows(Query query, bool reshape, std::optional<VariableIndex> found,
                         std::optional<VariableIndex> row_count) {
  step::ForRows loop{.label = new_label(), .into = add_variables(query), .found = found};
  loop.query = std::move(query);
  if (row_count) emit({step::Assign{*row_count, make_integer(TypeId::Int8, 0)}});
  loop.body = collect([&] {
    reshape ? yield_reshaped(loop.query.outputs, loop.into) : emit({step::Yield{read_all(loop.into)}});
    if (!row_count) return;
    emit({step::Assign{*row_count, binder_.call("+", {variables_.read(*row_count), make_integer(TypeId::Int8, 1)})}});
  });
  emit({std::move(loop)});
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
