#include "codegen/routine/look_ahead.hpp"

#include <algorithm>

#include "codegen/expr/arithmetic.hpp"
#include "codegen/expr/elements.hpp"
#include "codegen/expr/expression.hpp"
#include "codegen/operators/row_lookup.hpp"
#include "sql/optimizer/expressions/terms.hpp"
#include "sql/plan/fields.hpp"
#include "sql/plan/rewrite.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::codegen {
namespace {

bool can_guess(const sql::Expr& expr) {
  if (!is_integer(expr.type.id)) return false;
  const sql::Intrinsic intrinsic = sql::intrinsic_of(expr);
  if (intrinsic == sql::Intrinsic::Element) return expr.arguments.size() == 2;
  const auto is_whole = [](const sql::ExprPtr& argument) { return is_integer(argument->type.id); };
  return sql::is_arithmetic(intrinsic) && std::ranges::all_of(expr.arguments, is_whole);
}

// Assignments that each read the one before twice would make a huge tree.
bool has_few_nodes(const sql::Expr& expr) {
  constexpr int most_nodes = 24;
  int nodes = 0;
  sql::for_each_node(expr, [&](const sql::Expr&) { ++nodes; });
  return nodes <= most_nodes;
}

}  // namespace

LookAhead::LookAhead(Emitter& e, const sql::step::Loop& loop) : e_(e) {
  forget_assigned(loop.body);
  for (const sql::Step& step : loop.advance) {
    const auto* assign = std::get_if<sql::step::Assign>(&step.node);
    if (assign == nullptr || !at_start(assign->value)) return;
    counters_[assign->variable] = assign->value;
  }
  follow(loop.body);
}

void LookAhead::forget_assigned(const sql::Steps& steps) {
  sql::visit_steps(steps, {[](const sql::ExprPtr&) {}, [](const sql::Query&) {},
                           [&](sql::VariableIndex variable) { assigned_[variable] = nullptr; }});
}

// What only some rounds look up is not worth fetching in all.
void LookAhead::follow(const sql::Steps& steps) {
  for (const sql::Step& step : steps) {
    if (const auto* assign = std::get_if<sql::step::Assign>(&step.node)) {
      sql::ExprPtr value = at_start(assign->value);
      assigned_[assign->variable] = std::move(value);
    } else if (const auto* run = std::get_if<sql::step::Run>(&step.node)) {
      add_lookups(*run->query.root);
      for (const sql::VariableIndex variable : run->into) assigned_[variable] = nullptr;
    } else if (const auto* block = std::get_if<sql::step::Block>(&step.node)) {
      follow(block->body);
    } else if (const auto* choice = std::get_if<sql::step::If>(&step.node)) {
      forget_assigned(choice->then);
      forget_assigned(choice->otherwise);
    }
  }
}

void LookAhead::add_lookups(const sql::Operator& plan) {
  sql::for_each_operator(plan, [&](const sql::Operator& op) {
    const auto* scan = op.as<sql::Scan>();
    if (scan == nullptr || !finds_one_row(*scan)) return;
    std::vector<sql::ExprPtr> key;
    for (const sql::ExprPtr& column : scan->index->prefix) key.push_back(at_start(column));
    const auto is_known = [](const sql::ExprPtr& column) { return column && is_integer(column->type.id); };
    const auto varies = [&](const sql::ExprPtr& column) { return reads_counter(*column); };
    if (std::ranges::all_of(key, is_known) && std::ranges::any_of(key, varies))
      lookups_.push_back({lookup_site(e_, *scan).id, std::move(key)});
  });
}

sql::ExprPtr LookAhead::at_start(const sql::ExprPtr& expr) const {
  if (const auto* variable = expr->as<sql::Parameter>()) {
    const auto found = assigned_.find(variable->index);
    return found != assigned_.end() ? found->second : expr;
  }
  if (expr->as<sql::Constant>() != nullptr) return expr;
  bool is_known = can_guess(*expr);
  const sql::ExprPtr result = sql::rewrite_arguments(expr, [&](const sql::ExprPtr& argument) {
    const sql::ExprPtr value = is_known ? at_start(argument) : nullptr;
    is_known = value != nullptr;
    return is_known ? value : argument;
  });
  return is_known && has_few_nodes(*result) ? result : nullptr;
}

bool LookAhead::reads_counter(const sql::Expr& expr) const {
  const auto* variable = expr.as<sql::Parameter>();
  return (variable != nullptr && counters_.contains(variable->index)) ||
         std::ranges::any_of(expr.arguments, [&](const sql::ExprPtr& argument) { return reads_counter(*argument); });
}

SqlValue LookAhead::guess(const sql::Expr& expr, bool next_round) const {
  if (const auto* variable = expr.as<sql::Parameter>(); next_round && variable != nullptr) {
    if (const auto found = counters_.find(variable->index); found != counters_.end())
      return guess(*found->second, false);
  }
  if (expr.arguments.empty()) return evaluate(e_, expr);
  std::vector<SqlValue> arguments;
  for (const sql::ExprPtr& argument : expr.arguments) arguments.push_back(guess(*argument, next_round));
  const sql::Intrinsic intrinsic = sql::intrinsic_of(expr);
  const Attempt attempt = intrinsic == sql::Intrinsic::Element
                              ? *attempt_element(e_.b(), arguments, expr.type)
                              : *attempt_arithmetic(e_.b(), intrinsic, arguments, expr.type.id);
  Word is_unknown = attempt.failed;
  for (const SqlValue& argument : arguments) is_unknown = is_unknown | argument.is_null;
  return SqlValue::integer(expr.type.id, attempt.value.low, is_unknown);
}

void LookAhead::fetch(bool next_round) const {
  for (const Lookup& lookup : lookups_) {
    std::vector<SqlValue> key;
    for (const sql::ExprPtr& column : lookup.key) key.push_back(guess(*column, next_round));
    e_.call<&runtime::index_prefetch>(lookup.site, ValueArray(e_.b(), key).address());
  }
}

}  // namespace firn::codegen
