// Everything that stores into variables: `:=`, INTO and the outputs of CALL.
#include "common/types/type_info.hpp"
#include "sql/plpgsql/lower/lowering.hpp"
#include "sql/plpgsql/parse/token_cursor.hpp"

namespace firn::sql::plpgsql {

namespace {

// The variable that an expression consists of; empty if it is anything else.
Path path_of(const Node* node) {
  if (FIRN_NODE_IS(node, PARAM_REF)) return {"$" + std::to_string(node->param_ref->number)};
  if (!FIRN_NODE_IS(node, COLUMN_REF)) return {};
  const Names names = names_of(FIRN_NODES(*node->column_ref, fields));
  return {names.begin(), names.end()};
}

void drop_columns_after(Query& query, size_t count) {
  if (query.columns.size() <= count) return;
  query.columns.resize(count);
  query.outputs.resize(count);
}

}  // namespace

Entry Lowering::target(const Path& path) {
  const std::optional<Entry> entry = variables_.find(path);
  if (!entry) throw DefinitionError(SqlState::SyntaxError, "\"{}\" is not a known variable", path.back());
  if (std::holds_alternative<const CursorDeclaration*>(*entry)) throw not_supported("assigning to a cursor");
  const auto* scalar = std::get_if<Scalar>(&*entry);
  if (scalar ? scalar->constant : std::get<Record*>(*entry)->constant) {
    throw DefinitionError(SqlState::ErrorInAssignment, "variable \"{}\" is declared CONSTANT", path.back());
  }
  return *entry;
}

Scalar Lowering::scalar_target(const Path& path) {
  const Entry entry = target(path);
  if (const auto* scalar = std::get_if<Scalar>(&entry)) return *scalar;
  throw DefinitionError(SqlState::SyntaxError, "\"{}\" is not a scalar variable", path.back());
}

void Lowering::lower(const Assignment& assignment) {
  if (!assignment.subscripts.empty()) return assign_element(scalar_target(assignment.target), assignment);
  const Entry entry = target(assignment.target);
  if (const auto* scalar = std::get_if<Scalar>(&entry)) {
    out_.assign(*scalar, out_.evaluate(assignment.value, variables_.type(scalar->index)));
  } else {
    assign_row(*std::get<Record*>(entry), evaluate_row(assignment.value));
  }
}

void Lowering::assign_element(const Scalar& array, const Assignment& assignment) {
  const Type type = variables_.type(array.index);
  const TypeId element = type_info(type.id).element;
  if (element == TypeId::Invalid) {
    throw SqlError(SqlState::DatatypeMismatch, "cannot subscript type {}", type_name(type));
  }
  std::vector<ExprPtr> arguments{variables_.read(array.index),
                                 out_.evaluate(assignment.value, Type{element, type.modifier})};
  for (const Expression& subscript : assignment.subscripts) {
    arguments.push_back(out_.evaluate(subscript, Type{TypeId::Int4}));
  }
  out_.assign(array, binder_.call("array_assign", std::move(arguments)));
}

std::optional<std::vector<NamedExpr>> Lowering::evaluate_row(const Expression& expression) {
  const std::vector<const Node*> items = bare_select_list(expression);
  const Node* node = items.size() == 1 ? items[0] : nullptr;
  if (FIRN_NODE_IS(node, A_CONST) && node->a_const->isnull) return std::nullopt;
  const Path path = path_of(node);
  if (auto fields = variables_.fields(Names(path.begin(), path.end()))) return fields;

  std::vector<NamedExpr> row;
  if (FIRN_NODE_IS(node, ROW_EXPR)) {
    for (const Node* field : FIRN_NODES(*node->row_expr, args)) {
      ExprPtr value = binder_.bind_expression(*field, Clause{.name = "a row constructor", .subqueries = false});
      if (value->type.id == TypeId::Unknown) value = binder_.coerce(value, {TypeId::Text}, Coercion::Implicit);
      // Kept, since the fields may be read from the record that they are assigned to.
      row.push_back({"f" + std::to_string(row.size() + 1), variables_.read(out_.keep(std::move(value)))});
    }
    return row;
  }
  if (!FIRN_NODE_IS(node, FUNC_CALL)) throw not_supported("this expression as the value of a record");
  step::Run run{.query = out_.bind_query(parse_embedded("SELECT * FROM " + std::string(expression_text(expression)))),
                .fail_on_many = true};
  run.into = out_.add_variables(run.query);
  for (size_t i = 0; i < run.into.size(); ++i) row.push_back({run.query.outputs[i].name, variables_.read(run.into[i])});
  out_.emit({std::move(run)});
  return row;
}

void Lowering::assign_row(Record& record, const std::optional<std::vector<NamedExpr>>& row) {
  if (row) {
    std::vector<OutputColumn> columns;
    for (const NamedExpr& field : *row) columns.push_back({field.name, field.expr->type});
    variables_.assign_row(record, columns);
  }
  for (size_t i = 0; record.fields && i < record.fields->size(); ++i) {
    const Scalar& field = (*record.fields)[i];
    out_.assign(field, row && i < row->size() ? (*row)[i].expr : null_of(variables_.type(field.index)));
  }
}

Lowering::Delivery Lowering::deliver(const ParsedStatement& statement, const std::vector<Path>& targets) {
  Delivery delivery;
  Record* record = nullptr;
  if (const Entry first = target(targets.front()); targets.size() == 1 && std::holds_alternative<Record*>(first)) {
    record = std::get<Record*>(first);
    if (record->fixed) delivery.targets = *record->fields;
  } else {
    for (const Path& path : targets) delivery.targets.push_back(scalar_target(path));
  }
  std::vector<Type> types;
  for (const Scalar& scalar : delivery.targets) types.push_back(variables_.type(scalar.index));
  delivery.query = out_.bind_query(statement, types);
  if (!delivery.query.returns_rows) {
    throw SqlError(SqlState::SyntaxError, "INTO used with a command that cannot return data");
  }
  if (record) delivery.targets = variables_.assign_row(*record, delivery.query.outputs);
  drop_columns_after(delivery.query, delivery.targets.size());
  return delivery;
}

std::vector<VariableIndex> Lowering::receive(const Delivery& delivery) {
  std::vector<VariableIndex> into;
  for (const Scalar& target : delivery.targets) {
    if (into.size() < delivery.query.columns.size()) {
      into.push_back(target.index);
      out_.check_not_null(target);
    } else {
      out_.assign(target, null_of(variables_.type(target.index)));
    }
  }
  return into;
}

void Lowering::lower(const RunSql& sql) {
  if (FIRN_NODE_IS(sql.statement.node, CALL_STMT)) return lower_call(*sql.statement.node->call_stmt);
  step::Run run{.found = found_, .row_count = row_count_};
  Steps afterwards;
  if (sql.into.empty()) {
    run.query = out_.bind_query(sql.statement);
    if (run.query.returns_rows && !sql.perform) {
      throw SqlError(SqlState::SyntaxError, "query has no destination for result data")
          .hint("Use PERFORM to discard the results of a SELECT.");
    }
    run.into = out_.add_variables(run.query);  // What goes nowhere would not be computed.
  } else {
    Delivery delivery = deliver(sql.statement, sql.into);
    afterwards = out_.collect([&] { run.into = receive(delivery); });
    run.query = std::move(delivery.query);
    run.fail_on_none = sql.strict;
    run.fail_on_many = sql.strict || run.query.command != Query::Command::Select;
    run.stop_after_first = !run.fail_on_many;
  }
  out_.emit({std::move(run)});
  for (Step& step : afterwards) out_.emit(std::move(step));
}

void Lowering::lower_call(const PgQuery__CallStmt& call) {
  Binder::ProcedureCall bound = binder_.bind_call(call);
  std::vector<Scalar> targets;
  for (const Node* argument : bound.outputs) {
    const std::optional<Entry> entry = variables_.find(path_of(argument));
    if (!entry || !std::holds_alternative<Scalar>(*entry)) {
      throw SqlError(SqlState::SyntaxError, "the argument for an output parameter is not writable");
    }
    targets.push_back(std::get<Scalar>(*entry));
    if (targets.back().constant) {
      throw SqlError(SqlState::ErrorInAssignment, "variable \"{}\" is declared CONSTANT", targets.back().name);
    }
  }
  const std::vector<VariableIndex> results = out_.add_variables(bound.query);
  out_.emit({step::Run{std::move(bound.query), results}});
  for (size_t i = 0; i < targets.size(); ++i) out_.assign(targets[i], variables_.read(results[i]));
}

}  // namespace firn::sql::plpgsql
