#include "sql/binder/expr/aggregates.hpp"

#include <algorithm>

#include "sql/binder/expr/calls.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/hypothetical.hpp"
#include "sql/binder/expr/operators.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::binding {
namespace {

// The result is an integer with one bit for each.
constexpr size_t max_grouping_arguments = 31;

constexpr std::string_view ordered_set_suffix = " within group";

// Finds out which level's columns are read while the arguments of a call are bound.
class LevelFinder {
 public:
  explicit LevelFinder(Scope& scope) {
    for (Scope* level = &scope; level != nullptr; level = level->parent)
      levels_.emplace_back(level, level->uses.size());
  }

  // Also takes the uses off that level's list, since they need not be grouped.
  Scope& claim(std::string_view what) {
    auto found = std::ranges::find_if(levels_, [](auto& level) { return level.first->uses.size() > level.second; });
    auto [owner, uses_before] = found == levels_.end() ? levels_.front() : *found;
    if (!owner->clause->aggregates) {
      throw SqlError(SqlState::GroupingError, "{} are not allowed in {}", what, owner->clause->name);
    }
    if (owner->clause == &clause::aggregate_argument) {
      throw SqlError(SqlState::GroupingError, "aggregate function calls cannot be nested");
    }
    owner->uses.resize(uses_before);
    return *owner;
  }

 private:
  std::vector<std::pair<Scope*, size_t>> levels_;
};

ExprPtr without_stand_ins(const Scope& owner, ExprPtr expr) {
  for (const StandIn& entry : owner.stand_ins) {
    expr = substitute(expr, entry.stand_in, owner.state.columns.ref(entry.column));
  }
  return expr;
}

void for_each_expr(AggregateTerm& term, const std::function<void(ExprPtr&)>& visit) {
  for (ExprPtr& argument : term.arguments) visit(argument);
  for (OrderTerm& key : term.order) visit(key.expr);
  visit(term.filter);
}

ColumnId add_result_column(Scope& scope, Scope& owner, Type type, std::string name) {
  ColumnId column = scope.state.columns.add(type, std::move(name));
  if (&owner != &scope) scope.state.hoisted_columns.insert(column);
  return column;
}

// Equal calls share their column, which lets ORDER BY and DISTINCT recognise them.
ExprPtr add_term(Scope& scope, Scope& owner, AggregateTerm term, Type type) {
  for_each_expr(term, [&](ExprPtr& expr) { expr = without_stand_ins(owner, expr); });
  for (AggregateTerm& other : owner.aggregates) {
    for_each_expr(term, [&](ExprPtr& expr) {
      if (expr && used_columns(*expr).contains(other.column))
        throw SqlError(SqlState::GroupingError, "aggregate function calls cannot be nested");
    });
    if (other.function == term.function && other.distinct == term.distinct && equivalent(other.filter, term.filter) &&
        equivalent(other.arguments, term.arguments) && equivalent(other.order, term.order)) {
      for_each_expr(other, [](ExprPtr& expr) { expr = pin_literals(expr); });
      return scope.state.columns.ref(other.column);
    }
  }
  term.column = add_result_column(scope, owner, type, std::string(term.function->name));
  return scope.state.columns.ref(owner.aggregates.emplace_back(std::move(term)).column);
}

// The keys become the last arguments.
void make_ordered_set_call(CallSite& site, std::vector<OrderTerm>& order) {
  if (!is_ordered_set_aggregate(site.name.name)) {
    throw SqlError(SqlState::WrongObjectType, "{} is not an ordered-set aggregate, so it cannot have WITHIN GROUP",
                   site.name.name);
  }
  site.name.name += ordered_set_suffix;
  for (const OrderTerm& key : order) {
    if (is_unrepeatable(key.expr)) throw not_supported("a subquery or volatile key in WITHIN GROUP");
    site.arguments.push_back(key.expr);
  }
}

void check_distinct(AggregateTerm& term) {
  for (const ExprPtr& argument : term.arguments) require_equality(argument->type);
  for (OrderTerm& key : term.order) {
    auto argument = std::ranges::find_if(term.arguments, [&](const ExprPtr& expr) {
      const auto* cast = expr->as<Cast>();
      return equivalent(expr, key.expr) || (cast && !cast->is_explicit && equivalent(expr->arguments[0], key.expr));
    });
    if (argument == term.arguments.end()) {
      throw SqlError(SqlState::InvalidColumnReference,
                     "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list");
    }
    key.expr = *argument = pin_literals(*argument);
  }
}

}  // namespace

bool is_ordered_set_aggregate(std::string_view name) {
  return !find_functions(std::string(name).append(ordered_set_suffix)).empty();
}

void check_aggregate(const Callee& callee, const PgQuery__FuncCall& call) {
  const Function& function = *callee.function;
  if (callee.arguments.empty() && !call.agg_star) {
    throw SqlError(SqlState::WrongObjectType, "{}(*) must be used to call a parameterless aggregate function",
                   function.name);
  }
  if (function.intrinsic == Intrinsic::Minimum || function.intrinsic == Intrinsic::Maximum) {
    require_ordering(callee.results[0]);
  }
}

ExprPtr bind_aggregate_call(Scope& scope, const PgQuery__FuncCall& call) {
  LevelFinder levels(scope);
  AggregateTerm term{.distinct = call.agg_distinct != 0};
  CallSite site;
  {
    Override within(scope.clause, &clause::aggregate_argument);
    site = bind_call_site(scope, call);
    term.order = bind_order_terms(scope, FIRN_NODES(call, agg_order));
    term.filter = bind_condition(scope, clause::filter, call.agg_filter);
  }
  std::vector<ExprPtr> direct_arguments = call.agg_within_group ? site.arguments : std::vector<ExprPtr>();
  auto claim_owner = [&]() -> Scope& {
    Scope& owner = levels.claim("aggregate functions");
    for (ExprPtr& argument : direct_arguments) owner.direct_arguments.push_back(without_stand_ins(owner, argument));
    return owner;
  };
  if (const Function* ranking = call.agg_within_group ? find_ranking_function(site.name.name) : nullptr) {
    Scope& owner = claim_owner();
    return rank_hypothetically(
        scope.state, *ranking, site.arguments, term.order, term.filter,
        [&](AggregateTerm count) { return add_term(scope, owner, std::move(count), bigint_type); });
  }
  if (call.agg_within_group) make_ordered_set_call(site, term.order);
  Callee callee = resolve_call(scope.state, site);
  if (callee.function == nullptr || callee.function->kind != Function::Kind::Aggregate) {
    refuse_aggregate_syntax(call);
    if (returns_set(callee)) throw not_supported("a set-returning function that is named like an aggregate");
    return callee.call();
  }
  check_aggregate(callee, call);
  term.function = callee.function;
  term.arguments = std::move(callee.arguments);
  if (term.distinct) check_distinct(term);
  return add_term(scope, claim_owner(), std::move(term), callee.results[0]);
}

ExprPtr bind_grouping_call(Scope& scope, const PgQuery__GroupingFunc& call) {
  if (call.n_args > max_grouping_arguments) {
    throw SqlError(SqlState::TooManyArguments, "GROUPING must have fewer than {} arguments",
                   max_grouping_arguments + 1);
  }
  LevelFinder levels(scope);
  std::vector<ExprPtr> arguments = bind_expressions(scope, FIRN_NODES(call, args));
  Scope& owner = levels.claim("grouping operations");
  for (ExprPtr& argument : arguments) argument = without_stand_ins(owner, settle(scope.state, argument));
  for (const GroupingCall& other : owner.groupings) {
    if (equivalent(other.arguments, arguments)) return scope.state.columns.ref(other.column);
  }
  ColumnId column = add_result_column(scope, owner, {TypeId::Int4}, "grouping");
  owner.groupings.push_back({column, std::move(arguments), call.location});
  return scope.state.columns.ref(column);
}

OrderTerm make_order_term(State& state, const PgQuery__SortBy& item, ExprPtr expr) {
  require_ordering(expr->type, start_of(item.node));
  bool descending = item.sortby_dir == PG_QUERY__SORT_BY_DIR__SORTBY_DESC;
  if (item.sortby_dir == PG_QUERY__SORT_BY_DIR__SORTBY_USING) {
    std::string_view symbol = operator_symbol(state, FIRN_NODES(item, use_op));
    if (symbol != "<" && symbol != ">") {
      throw SqlError(SqlState::WrongObjectType, "operator {} is not a valid ordering operator", symbol)
          .at(item.location);
    }
    descending = symbol == ">";
  }
  bool nulls_first = item.sortby_nulls == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_DEFAULT
                         ? descending
                         : item.sortby_nulls == PG_QUERY__SORT_BY_NULLS__SORTBY_NULLS_FIRST;
  return {std::move(expr), descending, nulls_first};
}

std::vector<OrderTerm> bind_order_terms(Scope& scope, Nodes items) {
  std::vector<OrderTerm> terms;
  for (const Node* item : items) {
    ExprPtr expr = settle(scope.state, bind_expression(scope, item->sort_by->node));
    terms.push_back(make_order_term(scope.state, *item->sort_by, std::move(expr)));
  }
  return terms;
}

bool equivalent(const std::vector<OrderTerm>& left, const std::vector<OrderTerm>& right) {
  return std::ranges::equal(left, right, [](const OrderTerm& a, const OrderTerm& b) {
    return a.descending == b.descending && a.nulls_first == b.nulls_first && equivalent(a.expr, b.expr);
  });
}

}  // namespace firn::sql::binding
