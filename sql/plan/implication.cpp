#include "sql/plan/implication.hpp"

#include <algorithm>
#include <optional>

#include "common/types/type_info.hpp"
#include "sql/plan/rewrite.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql {
namespace {

bool has_let(const ExprPtr& expr) { return expr->as<Let>() || std::ranges::any_of(expr->arguments, has_let); }

// Numbers the columns of Let nodes downwards from `next`, far above any real column.
ExprPtr renumber_lets(const ExprPtr& expr, uint32_t next = UINT32_MAX) {
  const auto* let = expr->as<Let>();
  if (!let) return rewrite_arguments(expr, [&](const ExprPtr& argument) { return renumber_lets(argument, next); });
  const auto column = static_cast<ColumnId>(next);
  const ExprPtr& value = expr->arguments[0];
  const ExprPtr body = substitute(expr->arguments[1], {{let->column, make_column(column, value->type)}});
  return make_expr(Let{column}, expr->type, {renumber_lets(value, next - 1), renumber_lets(body, next - 1)});
}

// A comparison with a constant, as the orders that the subject may have relative to it.
struct ConstantTest {
  bool allows(int order) const { return order < 0 ? below : order > 0 ? above : at; }

  ExprPtr subject;
  Datum constant;
  bool below;
  bool at;
  bool above;
};

std::optional<ConstantTest> constant_test(const Expr& term) {
  using enum Comparison;
  const auto* compare = term.as<Compare>();
  for (size_t side = 0; compare && !compare->nulls_equal && side < 2; ++side) {
    const auto* constant = term.arguments[1 - side]->as<Constant>();
    if (!constant || constant->value.is_null) continue;
    const Comparison how = compare->comparison;
    const bool less = how == Less || how == LessEqual || how == NotEqual;
    const bool greater = how == Greater || how == GreaterEqual || how == NotEqual;
    return ConstantTest{term.arguments[side], constant->value.datum, side == 0 ? less : greater,
                        how == Equal || how == LessEqual || how == GreaterEqual, side == 0 ? greater : less};
  }
  return std::nullopt;
}

bool range_implies(const Expr& fact, const Expr& claim) {
  const std::optional<ConstantTest> known = constant_test(fact);
  const std::optional<ConstantTest> wanted = constant_test(claim);
  if (!known || !wanted || !equivalent(known->subject, wanted->subject)) return false;
  const int order = compare(known->subject->type.id, known->constant, wanted->constant);
  const bool allows_all = wanted->below && wanted->at && wanted->above;
  return (!known->at || wanted->allows(order)) && (!known->below || (order <= 0 ? wanted->below : allows_all)) &&
         (!known->above || (order >= 0 ? wanted->above : allows_all));
}

// The operands of an OR, or the equalities of an IN list; none for any other expression.
std::vector<ExprPtr> alternatives_of(const Expr& expr) {
  if (expr.as<Or>()) return expr.arguments;
  std::vector<ExprPtr> equalities;
  for (size_t i = 1; expr.as<InList>() && i < expr.arguments.size(); ++i) {
    equalities.push_back(make_compare(Comparison::Equal, expr.arguments[0], expr.arguments[i]));
  }
  return equalities;
}

bool rules_out_null(const Expr& fact, const ExprPtr& value) {
  if (const auto* column = value->as<ColumnRef>()) return null_rejected_columns(fact).contains(column->id);
  return fact.as<Compare>() && !fact.as<Compare>()->nulls_equal &&
         (equivalent(fact.arguments[0], value) || equivalent(fact.arguments[1], value));
}

// Nested ANDs and ORs on both sides multiply the ways to try, so a proof gets only so many steps.
class Prover {
 public:
  bool proves(const ExprPtr& fact, const ExprPtr& claim) {
    if (--steps_left_ < 0) return false;
    if (equivalent(fact, claim)) return true;
    const auto follows = [&](const ExprPtr& part) { return proves(fact, part); };
    const auto suffices = [&](const ExprPtr& part) { return proves(part, claim); };
    if (claim->as<And>()) return std::ranges::all_of(claim->arguments, follows);
    if (const auto cases = alternatives_of(*fact); !cases.empty()) return std::ranges::all_of(cases, suffices);
    if (std::ranges::any_of(alternatives_of(*claim), follows)) return true;
    if (fact->as<And>()) return std::ranges::any_of(fact->arguments, suffices);
    const bool denies_null = claim->as<Not>() && claim->arguments[0]->as<IsNull>();
    return denies_null ? rules_out_null(*fact, claim->arguments[0]->arguments[0]) : range_implies(*fact, *claim);
  }

 private:
  int steps_left_ = 10'000;
};

}  // namespace

bool equivalent(const ExprPtr& left, const ExprPtr& right) {
  if (!left || !right) return left == right;
  if (left->node.index() != right->node.index()) return false;
  if (equal(*left, *right)) return true;
  return has_let(left) && has_let(right) && equal(*renumber_lets(left), *renumber_lets(right));
}

bool equivalent(const std::vector<ExprPtr>& left, const std::vector<ExprPtr>& right) {
  return std::ranges::equal(left, right, [](const ExprPtr& a, const ExprPtr& b) { return equivalent(a, b); });
}

bool implies(std::span<const ExprPtr> facts, const ExprPtr& claim) {
  return Prover().proves(make_and({facts.begin(), facts.end()}), claim);
}

}  // namespace firn::sql
