#include "sql/binder/expr/calls.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/binder/expr/aggregates.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/json_records.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/expr/subqueries.hpp"
#include "sql/binder/expr/window_calls.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/catalog/routine_types.hpp"
#include "sql/functions/variadic.hpp"

namespace firn::sql::binding {
namespace {

constexpr size_t max_arguments = 100;

struct ValueFunction {
  std::string_view label;
  std::string_view function;
};

// In the order of SQLValueFunctionOp. Those that take a precision are listed twice.
constexpr ValueFunction value_functions[] = {
    {"current_date", "current_date"},
    {"current_time", "current_time"},
    {"current_time", "current_time"},
    {"current_timestamp", "current_timestamp"},
    {"current_timestamp", "current_timestamp"},
    {"localtime", "localtime"},
    {"localtime", "localtime"},
    {"localtimestamp", "localtimestamp"},
    {"localtimestamp", "localtimestamp"},
    {"current_role", "current_user"},
    {"current_user", "current_user"},
    {"user", "current_user"},
    {"session_user", "session_user"},
    {"current_catalog", "current_database"},
    {"current_schema", "current_schema"},
};

const ValueFunction& value_function(const PgQuery__SQLValueFunction& call) {
  return value_functions[call.op - PG_QUERY__SQLVALUE_FUNCTION_OP__SVFOP_CURRENT_DATE];
}

void add_argument_name(CallSite& site, const PgQuery__NamedArgExpr& named) {
  if (std::ranges::count(site.argument_names, std::string_view(named.name)) > 0) {
    throw SqlError(SqlState::SyntaxError, "argument name \"{}\" used more than once", named.name).at(named.location);
  }
  site.argument_names.emplace_back(named.name);
}

void spread_variadic(CallSite& site) {
  ExprPtr array = site.arguments.back();
  if (element_of(array->type.id) == TypeId::Invalid) {
    throw SqlError(SqlState::DatatypeMismatch, "VARIADIC argument must be an array");
  }
  if (!array->as<MakeArray>() || array->arguments.empty() || array->arguments[0]->type.id == array->type.id ||
      !site.argument_names.empty()) {
    const std::string twin = site.name.name + std::string(variadic_suffix);
    if (!find_functions(twin).empty()) site.name.name = twin;
    return;
  }
  site.arguments.pop_back();
  site.arguments.insert(site.arguments.end(), array->arguments.begin(), array->arguments.end());
}

ExprPtr result_of(State& state, const FunctionScan& scan) {
  if (const auto* routine = std::get_if<RoutineRef>(&scan.source);
      routine && (*routine)->returned_relation != ObjectId::None) {
    return coerce(state, make_record(state, scan.columns), result_type(**routine), Coercion::Assignment);
  }
  return scan.columns.size() == 1 ? state.columns.ref(scan.columns[0]) : make_record(state, scan.columns);
}

ExprPtr add_set_call(Scope& scope, const Callee& callee, std::string_view name) {
  if (!scope.clause->sets) {
    throw SqlError(SqlState::FeatureNotSupported, "set-returning functions are not allowed in {}", scope.clause->name);
  }

  FunctionScan scan = make_function_scan(scope.state, callee, name);
  for (FunctionScan& other : scope.set_calls) {
    bool same_callee = callee.routine ? std::holds_alternative<RoutineRef>(other.source) &&
                                            std::get<RoutineRef>(other.source) == callee.routine
                                      : std::holds_alternative<const Function*>(other.source) &&
                                            std::get<const Function*>(other.source) == callee.function;
    if (!same_callee || !equivalent(other.arguments, scan.arguments)) continue;
    for (ExprPtr& argument : other.arguments) argument = pin_literals(argument);
    return result_of(scope.state, other);
  }
  scope.state.count_relation();
  return result_of(scope.state, scope.set_calls.emplace_back(std::move(scan)));
}

ExprPtr built_in_result(State& state, const Callee& callee) {
  // At run time a value has only its base type.
  if (callee.function->name == "pg_typeof" && callee.arguments[0]->type.domain != TypeId::Invalid) {
    return make_integer(TypeId::RegType, raw(callee.arguments[0]->type.domain));
  }
  return check_filled_row(state, callee.function, callee.arguments, callee.call());
}

// Whether it is an aggregate has to be known before the arguments are bound, which is before an overload is chosen.
bool names_aggregate(const State& state, const PgQuery__FuncCall& call) {
  QualifiedName name = qualify(state, names_of(FIRN_NODES(call, funcname)));
  return may_be_built_in(name) && std::ranges::any_of(find_functions(name.name), [](const Function* function) {
           return function->kind == Function::Kind::Aggregate;
         });
}

}  // namespace

CallSite bind_call_site(Scope& scope, const PgQuery__FuncCall& call) {
  CallSite site{.name = qualify(scope.state, names_of(FIRN_NODES(call, funcname)))};
  if (call.n_args > max_arguments) {
    throw SqlError(SqlState::TooManyArguments, "cannot pass more than {} arguments to a function", max_arguments);
  }
  for (const Node* node : FIRN_NODES(call, args)) {
    if (FIRN_NODE_IS(node, NAMED_ARG_EXPR)) {
      add_argument_name(site, *node->named_arg_expr);
      node = node->named_arg_expr->arg;
    } else if (!site.argument_names.empty()) {
      throw SqlError(SqlState::SyntaxError, "positional argument cannot follow named argument").at(start_of(node));
    }
    site.arguments.push_back(bind_expression(scope, node));
  }
  site.passes_array = call.func_variadic &&
                      !scope.state.context.catalog.find_routines(site.name, scope.state.origin.search_path).empty();
  if (call.func_variadic && !site.passes_array) spread_variadic(site);
  return site;
}

bool returns_set(const Callee& callee) {
  return callee.routine ? callee.routine->returns_set : callee.function->kind == Function::Kind::SetReturning;
}

void refuse_aggregate_syntax(const PgQuery__FuncCall& call) {
  const std::pair<bool, std::string_view> parts[] = {
      {call.agg_star, "(*)"},
      {call.agg_distinct, "DISTINCT"},
      {call.agg_within_group, "WITHIN GROUP"},
      {call.n_agg_order > 0, "ORDER BY"},
      {call.agg_filter != nullptr, "FILTER"},
      {call.over != nullptr, "OVER"},
  };
  for (auto [present, syntax] : parts) {
    if (!present) continue;
    throw SqlError(SqlState::WrongObjectType, "{} specified, but {} is not an aggregate function", syntax,
                   string_of(FIRN_NODES(call, funcname).back()));
  }
}

ExprPtr try_function_style_cast(State& state, const CallSite& site) {
  if (site.arguments.size() != 1 || !site.argument_names.empty()) return nullptr;
  const ExprPtr& value = site.arguments[0];
  // name(row) is another way to write row.name.
  if (ExprPtr field = site.name.schema.empty() ? try_select_field(state, value, site.name.name) : nullptr) return field;
  const TypeInfo* built_in = may_be_built_in(site.name) ? find_type(site.name.name) : nullptr;
  const std::optional<Type> type = built_in != nullptr
                                       ? Type{built_in->id}
                                       : find_user_type(state.context.catalog, site.name, state.origin.search_path);
  if (!type || category_of(type->id) == 'P' || is_composite(type->id) || is_row_type(value->type.id)) return nullptr;
  if (built_in == nullptr) state.note_use(definition_of(type->declared_id()));
  return try_coerce(state, value, *type, Coercion::Explicit);
}

ExprPtr bind_function_call(Scope& scope, const PgQuery__FuncCall& call) {
  if (call.over != nullptr) return bind_window_call(scope, call);
  if (call.agg_within_group || names_aggregate(scope.state, call)) return bind_aggregate_call(scope, call);
  CallSite site = bind_call_site(scope, call);
  std::optional<Callee> callee = try_resolve_call(scope.state, site);
  if (!callee) {
    if (ExprPtr cast = try_function_style_cast(scope.state, site)) return cast;
    throw undefined_call(site);
  }
  if (callee->function != nullptr && callee->function->kind == Function::Kind::Window) {
    throw SqlError(SqlState::WrongObjectType, "window function {} requires an OVER clause", site.name.name);
  }
  refuse_aggregate_syntax(call);
  if (returns_set(*callee))
    return check_filled_row(scope.state, callee->function, callee->arguments,
                            add_set_call(scope, *callee, site.name.name));
  return callee->routine ? callee->call() : built_in_result(scope.state, *callee);
}

ExprPtr bind_value_function(State& state, const PgQuery__SQLValueFunction& call) {
  const ValueFunction& entry = value_function(call);
  ExprPtr value = call_built_in(state, entry.function, {});
  if (call.typmod < 0) return value;
  TypeId type = value->type.id;
  return coerce(state, std::move(value), {type, make_modifier(type, {&call.typmod, 1})});
}

std::string_view value_function_label(const PgQuery__SQLValueFunction& call) { return value_function(call).label; }

}  // namespace firn::sql::binding
