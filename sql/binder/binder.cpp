#include "sql/binder/binder.hpp"

#include <algorithm>

#include "sql/binder/dml/current_of.hpp"
#include "sql/binder/dml/insert.hpp"
#include "sql/binder/dml/modification.hpp"
#include "sql/binder/dml/old_state.hpp"
#include "sql/binder/expr/arrays.hpp"
#include "sql/binder/expr/calls.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/select.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"
#include "sql/binder/types/domains.hpp"
#include "sql/binder/types/type_names.hpp"

namespace firn::sql {
namespace {

using binding::Relation;
using binding::Scope;
using binding::State;

Query::Command command_of(const Node& node) {
  if (FIRN_NODE_IS(&node, INSERT_STMT)) return Query::Command::Insert;
  if (FIRN_NODE_IS(&node, UPDATE_STMT)) return Query::Command::Update;
  if (FIRN_NODE_IS(&node, MERGE_STMT)) return Query::Command::Merge;
  return FIRN_NODE_IS(&node, DELETE_STMT) ? Query::Command::Delete : Query::Command::Select;
}

Query make_query(const State& state, Query::Command command, OperatorPtr plan, std::span<const binding::Field> fields) {
  Query query{.command = command,
              .root = std::move(plan),
              .returns_rows = command == Query::Command::Select || !fields.empty()};
  for (const auto& [name, column, denied_by] : fields) {
    State::Source source = raw(column) < state.sources.size() ? state.sources[raw(column)] : State::Source{};
    query.columns.push_back(column);
    query.outputs.push_back({name, state.columns.type(column), source.table, source.attribute});
  }
  return query;
}

}  // namespace

Binder::Binder(const BindContext& context, ColumnTable& columns) : state_(std::make_unique<State>(context, columns)) {}

Binder::~Binder() = default;

const BindContext& Binder::context() const { return state_->context; }

ColumnTable& Binder::columns() { return state_->columns; }

void Binder::declare_parameters(std::span<const Type> types) {
  state_->origin.allows_parameters = true;
  state_->parameters.assign(types.begin(), types.end());
  for (Type& type : state_->parameters) {
    if (type.id == TypeId::Invalid) type.id = TypeId::Unknown;
  }
}

std::vector<Type> Binder::parameter_types() const {
  const std::vector<Type>& types = state_->parameters;
  auto open = std::ranges::find(types, TypeId::Unknown, &Type::id);
  if (open != types.end()) {
    throw SqlError(SqlState::IndeterminateDatatype, "could not determine data type of parameter ${}",
                   open - types.begin() + 1);
  }
  if (!state_->untyped_parameters.empty()) {
    throw SqlError(SqlState::AmbiguousParameter, "could not determine data type of parameter ${}",
                   (*state_->untyped_parameters.begin())->as<Parameter>()->index + 1);
  }
  return types;
}

void Binder::set_variables(VariableResolver* variables) { state_->origin.variables = variables; }

void Binder::set_trace(BindTrace* trace) { state_->trace = trace; }

void Binder::track_literals(std::string_view source) { state_->origin.tracked_source = source; }

bool Binder::is_query(const Node& node) {
  if (FIRN_NODE_IS(&node, SELECT_STMT)) return binding::into_clause_of(*node.select_stmt) == nullptr;
  return command_of(node) != Query::Command::Select || FIRN_NODE_IS(&node, CALL_STMT);
}

Query Binder::bind_query(const Node& node) { return bind_query(node, {}, Coercion::Implicit); }

Query Binder::bind_query(const Node& node, std::span<const Type> types, Coercion coercion) {
  State& state = *state_;
  state.start_query();
  Query query;
  if (FIRN_NODE_IS(&node, CALL_STMT)) {
    query = bind_call(*node.call_stmt).query;
  } else {
    bool is_select = FIRN_NODE_IS(&node, SELECT_STMT);
    state.allowed_into = is_select ? binding::into_clause_of(*node.select_stmt) : nullptr;
    Relation relation =
        is_select ? bind_select(state, nullptr, *node.select_stmt) : bind_modification(state, nullptr, node);
    for (size_t i = 0; i < std::min(types.size(), relation.targets.size()); ++i) {
      ExprPtr& expr = relation.targets[i].expr;
      if (binding::is_untyped(expr)) expr = coerce(expr, types[i], coercion);
    }
    std::vector<binding::Field> fields = settle_fields(state, relation);
    read_old_state_first(state, relation.plan);
    query = make_query(state, command_of(node), std::move(relation.plan), fields);
  }
  cast_outputs(query, types, coercion);
  return query;
}

Query Binder::bind_cursor_query(const Node& node) {
  if (!FIRN_NODE_IS(&node, SELECT_STMT)) return bind_query(node);
  State& state = *state_;
  state.start_query();
  Relation relation = bind_select(state, nullptr, *node.select_stmt);
  const std::vector<binding::Field> fields = settle_fields(state, relation);
  Query query = make_query(state, Query::Command::Select, std::move(relation.plan), fields);
  add_row_keys(state, relation.lockable, query);
  read_old_state_first(state, query.root);
  return query;
}

Binder::ProcedureCall Binder::bind_call(const PgQuery__CallStmt& statement) {
  const PgQuery__FuncCall& call = *statement.funccall;
  Scope scope(*state_);
  scope.clause = &clause::call_argument;
  binding::Callee callee = binding::located(call.location, [&] {
    binding::refuse_aggregate_syntax(call);
    binding::CallSite site = bind_call_site(scope, call);
    site.syntax = binding::CallSite::Syntax::Procedure;
    return resolve_call(*state_, site);
  });
  const RoutineDef& procedure = *callee.routine;
  std::vector<binding::Field> fields = make_fields(*state_, procedure.outputs);
  FunctionScan scan{.source = callee.routine, .arguments = std::move(callee.arguments), .columns = columns_of(fields)};
  ProcedureCall result{make_query(*state_, Query::Command::Call, make_operator(std::move(scan)), fields)};
  for (size_t slot = 0; slot < procedure.parameters.size(); ++slot) {
    if (procedure.parameters[slot].mode == RoutineDef::Mode::In) continue;
    size_t written = std::ranges::find(callee.slots, slot) - callee.slots.begin();
    const Node* node = written < call.n_args ? call.args[written] : nullptr;
    result.outputs.push_back(FIRN_NODE_IS(node, NAMED_ARG_EXPR) ? node->named_arg_expr->arg : node);
  }
  return result;
}

ExprPtr Binder::bind_expression(const Node& node, const Clause& clause, const TableRow* row) {
  state_->start_query();
  Scope scope(*state_);
  if (row != nullptr) add_row_range(scope, row->table, row->columns);
  return binding::bind_expression(scope, clause, &node);
}

ExprPtr Binder::bind_expression(std::string_view sql, const Clause& clause, const TableRow* row) {
  state_->start_query();
  Scope scope(*state_);
  if (row != nullptr) add_row_range(scope, row->table, row->columns);
  return bind_stored_expression(scope, clause, sql);
}

ExprPtr Binder::bind_default(const ColumnDef& column) { return binding::bind_default(*state_, column); }

ExprPtr Binder::call(std::string_view name, std::vector<ExprPtr> arguments) {
  return call_built_in(*state_, name, std::move(arguments));
}

ExprPtr Binder::make_row(std::span<const NamedExpr> fields, Type type) {
  return coerce(make_record(*state_, fields), type, Coercion::Assignment);
}

ExprPtr Binder::assign_part(const ColumnDef& column, ExprPtr whole, Nodes selectors, ExprPtr value) {
  Scope scope(*state_);
  scope.clause = &clause::update;
  return assign_element(scope, column, std::move(whole), selectors, std::move(value));
}

ExprPtr Binder::compare(Comparison comparison, ExprPtr left, ExprPtr right) {
  return binding::compare(*state_, {comparison}, std::move(left), std::move(right));
}

Type Binder::resolve_type(const PgQuery__TypeName& name) { return binding::resolve_type(*state_, name); }

QualifiedName Binder::qualified_name(const PgQuery__RangeVar& name) const { return qualify(*state_, name); }

TableRef Binder::find_table(const PgQuery__RangeVar& name) { return binding::find_table(*state_, name); }

ExprPtr Binder::coerce(ExprPtr expr, Type type, Coercion coercion) {
  return binding::coerce(*state_, std::move(expr), type, coercion);
}

ExprPtr Binder::try_coerce(ExprPtr expr, Type type, Coercion coercion) {
  return binding::try_coerce(*state_, std::move(expr), type, coercion);
}

ExprPtr Binder::coerce_to_column(ExprPtr expr, const ColumnDef& column) {
  return binding::coerce_to_column(*state_, std::move(expr), column);
}

void Binder::cast_outputs(Query& query, std::span<const Type> types, Coercion coercion) {
  for (size_t i = 0; i < std::min(types.size(), query.columns.size()); ++i) {
    ExprPtr value = coerce(columns().ref(query.columns[i]), types[i], coercion);
    if (value->as<ColumnRef>()) continue;
    query.columns[i] = define(*state_, query.root, value, query.outputs[i].name);
    query.outputs[i] = {query.outputs[i].name, value->type};
  }
}

Query Binder::scan(const TableRef& table) {
  Scope scope(*state_);
  OperatorPtr plan = bind_table_scan(scope, table, nullptr);
  return make_query(*state_, Query::Command::Select, std::move(plan), scope.ranges[0].fields);
}

Query Binder::insert(const TableRef& table, std::span<const ColumnPosition> positions, Query source) {
  Relation rows{std::move(source.root)};
  for (ColumnId column : source.columns) {
    // COPY has read a composite's fields as their base types.
    const ExprPtr value = enforce_field_domains(*state_, columns().ref(column));
    if (!value->as<ColumnRef>()) column = define(*state_, rows.plan, value, "");
    rows.targets.push_back({.expr = columns().ref(column)});
  }
  Scope scope(*state_);
  return make_query(*state_, Query::Command::Insert,
                    make_insert(scope, binding::ChangeTarget(table), positions, std::move(rows)), {});
}

const std::set<ObjectId>& Binder::used_objects() const { return state_->used_objects; }

bool Binder::reads_clock() const { return state_->reads_clock; }

}  // namespace firn::sql
