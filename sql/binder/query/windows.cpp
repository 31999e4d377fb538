#include "sql/binder/query/windows.hpp"

#include <algorithm>

#include "sql/binder/expr/window_calls.hpp"
#include "sql/binder/query/plans.hpp"

namespace firn::sql::binding {
namespace {

Window::Term make_term(Scope& scope, OperatorPtr& plan, const WindowCall& call) {
  Window::Term term{.column = call.column, .function = call.function, .frame = call.frame};
  for (const ExprPtr& argument : call.arguments)
    term.arguments.push_back(column_for(scope, plan, argument, "argument"));
  if (call.filter) term.filter = column_for(scope, plan, call.filter, "filter");
  if (call.start) term.frame.start.value = column_for(scope, plan, call.start, "frame_start");
  if (call.end) term.frame.end.value = column_for(scope, plan, call.end, "frame_end");
  return term;
}

}  // namespace

void apply_windows(Scope& scope, OperatorPtr& plan) {
  std::vector<WindowCall>& calls = scope.windows;
  // Like PostgreSQL, sort by the most keys first; a later window with fewer keys then keeps that order among its ties.
  auto key_count = [](const WindowCall& call) { return call.partition.size() + call.order.size(); };
  while (!calls.empty()) {
    scope.state.count_relation();
    const WindowCall first = *std::ranges::max_element(calls, {}, key_count);
    Window window;
    for (const ExprPtr& key : first.partition) window.partition.push_back(column_for(scope, plan, key, "partition"));
    for (const OrderTerm& key : first.order) {
      window.order.push_back({column_for(scope, plan, key.expr, "order"), key.descending, key.nulls_first});
    }
    for (const WindowCall& call : calls) {
      if (same_window(call, first)) window.terms.push_back(make_term(scope, plan, call));
    }
    std::erase_if(calls, [&](const WindowCall& call) { return same_window(call, first); });
    plan = make_operator(std::move(window), std::move(plan));
  }
}

}  // namespace firn::sql::binding
