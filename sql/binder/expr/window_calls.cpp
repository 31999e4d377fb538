#include "sql/binder/expr/window_calls.hpp"

#include <algorithm>

#include "sql/binder/expr/aggregates.hpp"
#include "sql/binder/expr/calls.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/expr/window_frames.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"

namespace firn::sql::binding {
namespace {

// A definition with the parts that it inherits filled in.
struct Specification {
  Nodes partition;
  Nodes order;
  const PgQuery__WindowDef* frame;
};

Specification complete(const PgQuery__WindowDef& window, Nodes earlier);

Specification find_named(std::string_view name, Nodes definitions) {
  for (size_t i = 0; i < definitions.size(); ++i) {
    if (definitions[i]->window_def->name == name) return complete(*definitions[i]->window_def, definitions.first(i));
  }
  throw SqlError(SqlState::UndefinedObject, "window \"{}\" does not exist", name);
}

Specification complete(const PgQuery__WindowDef& window, Nodes earlier) {
  Specification own{FIRN_NODES(window, partition_clause), FIRN_NODES(window, order_clause), &window};
  std::string_view name = window.refname;
  if (name.empty()) return own;
  Specification base = find_named(name, earlier);
  if (!own.partition.empty() || (!own.order.empty() && !base.order.empty())) {
    throw SqlError(SqlState::WindowingError, "cannot override {} clause of window \"{}\"",
                   own.partition.empty() ? "ORDER BY" : "PARTITION BY", name)
        .at(window.location);
  }
  if (has_frame_clause(*base.frame)) {
    throw SqlError(SqlState::WindowingError, "cannot copy window \"{}\" because it has a frame clause", name)
        .at(window.location);
  }
  return {base.partition, own.order.empty() ? base.order : own.order, &window};
}

void bind_window(Scope& scope, const PgQuery__WindowDef& over, WindowCall& call) {
  Specification window =
      *over.name != '\0' ? find_named(over.name, scope.named_windows) : complete(over, scope.named_windows);
  Override within(scope.clause, &clause::window_definition);
  for (const Node* node : window.partition) {
    call.partition.push_back(settle(scope.state, bind_expression(scope, node)));
    require_equality(call.partition.back()->type, start_of(node));
  }
  call.order = bind_order_terms(scope, window.order);
  // Calls with the same window share its keys.
  for (ExprPtr& key : call.partition) key = pin_literals(key);
  for (OrderTerm& key : call.order) key.expr = pin_literals(key.expr);
  located(window.frame->location, [&] { bind_frame(scope, *window.frame, call); });
}

void check_syntax(const Callee& callee, const PgQuery__FuncCall& call) {
  auto kind = callee.function != nullptr ? callee.function->kind : Function::Kind::Scalar;
  if (kind != Function::Kind::Window && kind != Function::Kind::Aggregate) refuse_aggregate_syntax(call);
  if (kind == Function::Kind::Aggregate) check_aggregate(callee, call);
  if (call.agg_distinct) throw not_supported("DISTINCT in a window function");
  if (call.n_agg_order > 0) throw not_supported("ORDER BY in the arguments of a window function");
  if (call.agg_filter != nullptr && kind == Function::Kind::Window) {
    throw not_supported("FILTER for a window function that is no aggregate");
  }
}

bool same_call(const WindowCall& a, const WindowCall& b) {
  return a.function == b.function && equivalent(a.arguments, b.arguments) && equivalent(a.filter, b.filter) &&
         same_window(a, b) && a.frame.unit == b.frame.unit && a.frame.exclusion == b.frame.exclusion &&
         a.frame.start.edge == b.frame.start.edge && a.frame.end.edge == b.frame.end.edge &&
         equivalent(a.start, b.start) && equivalent(a.end, b.end);
}

}  // namespace

ExprPtr bind_window_call(Scope& scope, const PgQuery__FuncCall& node) {
  WindowCall call;
  Callee callee;
  {
    Override within(scope.clause, scope.clause->windows ? &clause::window_argument : scope.clause);
    callee = resolve_call(scope.state, bind_call_site(scope, node));
  }
  check_syntax(callee, node);
  if (!scope.clause->windows) {
    throw SqlError(scope.clause == &clause::aggregate_argument ? SqlState::GroupingError : SqlState::WindowingError,
                   "window functions are not allowed in {}", scope.clause->name);
  }
  call.function = callee.function;
  call.arguments = std::move(callee.arguments);
  call.filter = bind_condition(scope, clause::filter, node.agg_filter);
  bind_window(scope, *node.over, call);

  ColumnTable& columns = scope.state.columns;
  for (WindowCall& other : scope.windows) {
    if (!same_call(other, call)) continue;
    for_each_expr(other, [](ExprPtr& expr) { expr = pin_literals(expr); });
    return columns.ref(other.column);
  }
  call.column = columns.add(callee.results[0], std::string(call.function->name));
  return columns.ref(scope.windows.emplace_back(std::move(call)).column);
}

void declare_windows(Scope& scope, Nodes definitions) {
  for (size_t i = 0; i < definitions.size(); ++i) {
    const PgQuery__WindowDef& window = *definitions[i]->window_def;
    auto same_name = [&](const Node* other) { return std::string_view(other->window_def->name) == window.name; };
    if (std::ranges::any_of(definitions.first(i), same_name)) {
      throw SqlError(SqlState::WindowingError, "window \"{}\" is already defined", window.name).at(window.location);
    }
    scope.state.count_relation();
    complete(window, definitions.first(i));
  }
  scope.named_windows = definitions;
}

void for_each_expr(WindowCall& call, const std::function<void(ExprPtr&)>& visit) {
  for (ExprPtr& argument : call.arguments) visit(argument);
  for (ExprPtr& key : call.partition) visit(key);
  for (OrderTerm& key : call.order) visit(key.expr);
  for (ExprPtr* part : {&call.filter, &call.start, &call.end}) {
    if (*part) visit(*part);
  }
}

bool same_window(const WindowCall& left, const WindowCall& right) {
  return equivalent(left.partition, right.partition) && equivalent(left.order, right.order);
}

}  // namespace firn::sql::binding
