#include "sql/plan/expr.hpp"

#include <algorithm>

#include "common/overloaded.hpp"

namespace firn::sql {
namespace {

bool same_value(Type type, const Value& left, const Value& right) {
  if (left.is_null || right.is_null) return left.is_null == right.is_null;
  switch (physical_of({type.id})) {
    case Physical::Varlen:
      return Text::view_of(left.datum) == Text::view_of(right.datum);
    case Physical::Wide:
      return left.datum.low == right.datum.low && left.datum.high == right.datum.high;
    default:
      return left.datum.low == right.datum.low;
  }
}

bool same_node(const Expr& left, const Expr& right) {
  return std::visit(Overloaded{
                        [&](const Constant& a) { return same_value(left.type, a.value, right.as<Constant>()->value); },
                        [&](const Parameter& a) { return a.index == right.as<Parameter>()->index; },
                        [&](const ColumnRef& a) { return a.id == right.as<ColumnRef>()->id; },
                        [&](const FunctionCall& a) { return a.function == right.as<FunctionCall>()->function; },
                        [&](const RoutineCall& a) { return a.routine == right.as<RoutineCall>()->routine; },
                        [&](const Compare& a) {
                          const Compare& b = *right.as<Compare>();
                          return a.comparison == b.comparison && a.nulls_equal == b.nulls_equal;
                        },
                        [&](const CompareArray& a) {
                          const CompareArray& b = *right.as<CompareArray>();
                          return a.comparison == b.comparison && a.all == b.all;
                        },
                        [&](const Extremum& a) { return a.greatest == right.as<Extremum>()->greatest; },
                        [&](const Let& a) { return a.column == right.as<Let>()->column; },
                        [&](const Cast& a) {
                          const Cast& b = *right.as<Cast>();
                          return a.method == b.method && a.function == b.function && left.type == right.type &&
                                 (a.is_explicit == b.is_explicit || !left.type.has_modifier());
                        },
                        [&](const Subquery& a) { return a.plan == right.as<Subquery>()->plan; },
                        [](const auto&) { return true; },
                    },
                    left.node);
}

}  // namespace

ExprPtr make_expr(Expr::Node node, Type type, std::vector<ExprPtr> arguments) {
  return std::make_shared<const Expr>(Expr{std::move(node), type, std::move(arguments)});
}

ExprPtr make_constant(Type type, Value value, int32_t literal_offset) {
  Constant constant{.value = value, .literal_offset = literal_offset};
  if (!value.is_null && physical_of(type) == Physical::Varlen && !Text::of(value.datum).is_inline()) {
    constant.bytes = std::make_shared<const std::string>(Text::view_of(value.datum));
    constant.value.datum = Text(*constant.bytes).datum();
  }
  return make_expr(std::move(constant), type);
}

ExprPtr make_bool(bool value) { return make_integer(TypeId::Bool, value ? 1 : 0); }

ExprPtr make_integer(TypeId type, int64_t value) { return make_expr(Constant{.value = {{value}}}, {type}); }

ExprPtr make_column(ColumnId id, Type type) { return make_expr(ColumnRef{id}, type); }

ExprPtr make_compare(Comparison comparison, ExprPtr left, ExprPtr right) {
  return make_expr(Compare{comparison}, {TypeId::Bool}, {std::move(left), std::move(right)});
}

ExprPtr make_if(ExprPtr condition, ExprPtr then, ExprPtr otherwise) {
  const Type type = then->type == otherwise->type ? then->type : Type{then->type.id};
  return make_expr(Case{}, type, {std::move(condition), std::move(then), std::move(otherwise)});
}

ExprPtr make_and(std::vector<ExprPtr> terms) {
  if (terms.empty()) return make_bool(true);
  return terms.size() == 1 ? terms.front() : make_expr(And{}, {TypeId::Bool}, std::move(terms));
}

bool equal(const Expr& left, const Expr& right) {
  if (&left == &right) return true;
  return left.node.index() == right.node.index() && left.type.id == right.type.id && same_node(left, right) &&
         std::ranges::equal(left.arguments, right.arguments, [](auto& a, auto& b) { return equal(*a, *b); });
}

}  // namespace firn::sql
