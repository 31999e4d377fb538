#include "sql/binder/query/windows.hpp"

#include <algorithm>

#include "sql/binder/expr/window_calls.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/plan/implication.hpp"

namespace firn::sql::binding {
namespace {

// Windows run from the highest rank down, as in PostgreSQL. One whose keys start those of another comes right after it,
// and finds its input sorted.
class WindowRanking {
 public:
  explicit WindowRanking(std::span<const WindowCall> calls) {
    for (const WindowCall& call : calls) {
      for (const OrderTerm& key : call.order) keys_.push_back(key.expr);
      keys_.insert(keys_.end(), call.partition.begin(), call.partition.end());
    }
  }

  std::vector<size_t> operator()(const WindowCall& call) const {
    std::vector<size_t> rank;
    for (const ExprPtr& key : call.partition) rank.insert(rank.end(), {first_use(key), 0, 0});
    for (const OrderTerm& key : call.order)
      rank.insert(rank.end(), {first_use(key.expr), key.descending, key.nulls_first});
    return rank;
  }

 private:
  size_t first_use(const ExprPtr& key) const {
    return std::ranges::find_if(keys_, [&](const ExprPtr& other) { return equivalent(key, other); }) - keys_.begin();
  }

  std::vector<ExprPtr> keys_;
};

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
  const WindowRanking rank(calls);
  while (!calls.empty()) {
    scope.state.count_relation();
    const WindowCall first = *std::ranges::max_element(calls, {}, std::cref(rank));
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
