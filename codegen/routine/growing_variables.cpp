#include "codegen/routine/growing_variables.hpp"

#include "codegen/expr/expression.hpp"
#include "codegen/runtime/owned_bytes.hpp"
#include "common/overloaded.hpp"
#include "sql/optimizer/expressions/terms.hpp"

namespace firn::codegen {
namespace {

using sql::Intrinsic;

// Without casts that change nothing.
const sql::ExprPtr& bare(const sql::ExprPtr& expr) {
  const auto* cast = expr->as<sql::Cast>();
  const bool relabels = cast != nullptr && cast->method == sql::Cast::Method::Relabel && !cast->per_element;
  return relabels && !expr->type.has_modifier() ? bare(expr->arguments.front()) : expr;
}

const sql::ExprPtr& first_piece(const sql::ExprPtr& expr) {
  return sql::intrinsic_of(*bare(expr)) == Intrinsic::Concatenate ? first_piece(bare(expr)->arguments.front())
                                                                  : bare(expr);
}

sql::ExprPtr without_first_piece(const sql::ExprPtr& whole) {
  const sql::Expr& expr = *bare(whole);
  if (sql::intrinsic_of(expr) != Intrinsic::Concatenate) return sql::make_constant(expr.type, {Text().datum()});
  return sql::make_expr(expr.node, expr.type, {without_first_piece(expr.arguments[0]), expr.arguments[1]});
}

bool extends_own_value(const sql::step::Assign& step) {
  const sql::Expr& call = *bare(step.value);
  const Intrinsic kind = sql::intrinsic_of(call);
  const bool has_one_subscript = kind == Intrinsic::AssignElement && call.arguments.size() == 3;
  if (kind != Intrinsic::Concatenate && kind != Intrinsic::AppendElement && !has_one_subscript) return false;
  const auto* variable = first_piece(call.arguments.front())->as<sql::Parameter>();
  return variable != nullptr && variable->index == step.variable;
}

}  // namespace

GrowingVariables::GrowingVariables(Emitter& e, const sql::Routine& routine) : e_(e) { find_in(routine.body, false); }

void GrowingVariables::find_in(const sql::Steps& steps, bool is_in_loop) {
  namespace step = sql::step;
  const Overloaded visitor{
      [&](const step::Assign& assign) {
        if (is_in_loop && extends_own_value(assign) && !sites_.contains(assign.variable))
          sites_[assign.variable] = e_.add_site<Site>().id;
      },
      [&](const step::If& choice) {
        find_in(choice.then, is_in_loop);
        find_in(choice.otherwise, is_in_loop);
      },
      [&](const step::Block& block) {
        find_in(block.body, is_in_loop);
        for (const step::Block::Handler& handler : block.handlers) find_in(handler.body, is_in_loop);
      },
      [&](const step::Loop& loop) { find_in(loop.body, true); },
      [&](const step::ForRows& loop) { find_in(loop.body, true); },
      [](const auto&) {},
  };
  for (const sql::Step& each : steps) std::visit(visitor, each.node);
}

const SiteId* GrowingVariables::site_of(const sql::step::Assign& step) const {
  const auto found = sites_.find(step.variable);
  return found != sites_.end() && extends_own_value(step) ? &found->second : nullptr;
}

// What conditions, messages and results read is used up or copied at once.
void GrowingVariables::prepare_for(const sql::Step& step) const {
  if (sites_.empty()) return;
  if (const auto* assign = std::get_if<sql::step::Assign>(&step.node)) {
    if (physical_of(assign->value->type) == Physical::Varlen && site_of(*assign) == nullptr)
      disown_read(*assign->value);
  } else if (const auto* run = std::get_if<sql::step::Run>(&step.node)) {
    disown_read(*run->query.root);
  } else if (const auto* loop = std::get_if<sql::step::ForRows>(&step.node)) {
    disown_read(*loop->query.root);
  }
}

void GrowingVariables::disown_read(const sql::Expr& expr) const {
  sql::for_each_node(expr, [&](const sql::Expr& node) {
    const auto* variable = node.as<sql::Parameter>();
    if (variable != nullptr && sites_.contains(variable->index))
      e_.call<&runtime::disown_bytes>(sites_.at(variable->index));
    if (const auto* subquery = node.as<sql::Subquery>()) disown_read(*subquery->plan);
  });
}

void GrowingVariables::disown_read(const sql::Operator& plan) const {
  sql::for_each_expr(plan, [&](const sql::ExprPtr& expr) { disown_read(*expr); });
  for (const sql::OperatorPtr& input : plan.inputs) disown_read(*input);
}

SqlValue GrowingVariables::evaluate_assigned(const sql::step::Assign& step) const {
  const SiteId* site = site_of(step);
  if (site == nullptr) return evaluate(e_, *step.value);
  const sql::Expr& call = *bare(step.value);
  return sql::intrinsic_of(call) == Intrinsic::Concatenate ? append_text(*site, step) : put_element(*site, call);
}

SqlValue GrowingVariables::append_text(SiteId site, const sql::step::Assign& step) const {
  const sql::Expr& call = *bare(step.value);
  const bool has_one_piece = first_piece(step.value) == bare(call.arguments[0]) && call.arguments[1]->type == call.type;
  const sql::ExprPtr parts[] = {first_piece(step.value),
                                has_one_piece ? call.arguments[1] : without_first_piece(step.value)};
  const ValueArray values(e_.b(), evaluate_all(e_, parts));
  e_.call<&runtime::append_owned_text>(site, values.address());
  return load_value(e_.b(), values.address(), 0, step.value->type);
}

SqlValue GrowingVariables::put_element(SiteId site, const sql::Expr& call) const {
  const ValueArray values(e_.b(), evaluate_all(e_, call.arguments));
  e_.call<&runtime::put_owned_element>(site, sql::function_of(call), values.address(), call.arguments.size());
  return load_value(e_.b(), values.address(), 0, call.type);
}

}  // namespace firn::codegen
