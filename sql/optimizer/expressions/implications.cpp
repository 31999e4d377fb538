#include "sql/optimizer/expressions/implications.hpp"

#include <algorithm>

namespace firn::sql {
namespace {

// Casts among the string types keep the start of a string.
ExprPtr string_column(const ExprPtr& expr) {
  if (expr->type.id != TypeId::Text && expr->type.id != TypeId::Varchar && expr->type.id != TypeId::Char)
    return nullptr;
  if (expr->as<Cast>() && !expr->type.has_modifier()) return string_column(expr->arguments[0]);
  return expr->as<ColumnRef>() ? expr : nullptr;
}

void add_like(const ExprPtr& like, Terms& terms) {
  const ExprPtr column = string_column(like->arguments[0]);
  const auto* constant = like->arguments[1]->as<Constant>();
  if (!column || !constant || constant->value.is_null) return terms.push_back(like);
  const std::string_view pattern = Text::view_of(constant->value.datum);
  std::string prefix(pattern.substr(0, pattern.find_first_of("%_\\")));
  // The last byte needs a successor that is valid UTF-8, and char(n) would ignore a blank there.
  while (!prefix.empty() && (prefix.back() <= ' ' || prefix.back() >= '\x7f')) prefix.pop_back();
  if (prefix.empty()) return terms.push_back(like);

  const auto bound = [&] { return make_constant({column->type.id}, {Text(prefix).datum()}); };
  terms.push_back(make_compare(Comparison::GreaterEqual, column, bound()));
  ++prefix.back();
  terms.push_back(make_compare(Comparison::Less, column, bound()));
  if (pattern.substr(prefix.size()) != "%") terms.push_back(like);
}

ExprPtr with_column_first(const ExprPtr& term) {
  const auto* compare = term->as<Compare>();
  if (!compare || !term->arguments[1]->as<ColumnRef>() || !used_columns(*term->arguments[0]).empty()) return term;
  return make_expr(Compare{mirrored(compare->comparison), compare->nulls_equal}, term->type,
                   {term->arguments[1], term->arguments[0]});
}

void add_facts(const Operator& op, Terms& facts) {
  if (const auto* filter = op.as<Filter>()) {
    for (const ExprPtr& term : terms_of(filter->condition)) {
      if (is_fact(*term)) facts.push_back(term);
    }
  } else if (const auto* join = op.as<Join>()) {
    if (join->kind == Join::Kind::Full) return;
    if (join->kind == Join::Kind::Inner) add_facts(*op.inputs[1], facts);
  } else if (!op.as<Map>() && !op.as<Aggregate>() && !op.as<Sort>() && !op.as<Limit>() && !op.as<Window>()) {
    return;
  }
  add_facts(*op.inputs[0], facts);
}

bool equates_columns(const Expr& term) {
  return is_equality(term) && term.arguments[0]->as<ColumnRef>() && term.arguments[1]->as<ColumnRef>();
}

}  // namespace

Terms filter_terms(const ExprPtr& condition) {
  Terms terms;
  for (const ExprPtr& term : terms_of(condition)) {
    if (intrinsic_of(*term) == Intrinsic::Like) {
      add_like(term, terms);
    } else {
      terms.push_back(with_column_first(term));
    }
  }
  return terms;
}

ExprPtr implication_without(const Expr& disjunction, const ColumnSet& hidden) {
  if (!disjunction.as<Or>()) return nullptr;
  std::vector<ExprPtr> arms;
  for (const ExprPtr& arm : disjunction.arguments) {
    Terms terms = terms_of(arm);
    std::erase_if(terms, [&](const ExprPtr& term) { return used_columns(*term).intersects(hidden); });
    if (terms.empty()) return nullptr;
    arms.push_back(make_and(std::move(terms)));
  }
  return make_or(std::move(arms));
}

bool is_fact(const Expr& term) {
  if ((!term.as<Compare>() && !term.as<InList>()) || !term.arguments[0]->as<ColumnRef>()) return false;
  return std::ranges::all_of(std::span(term.arguments).subspan(1), [](const ExprPtr& operand) {
    return used_columns(*operand).empty() && is_movable(*operand);
  });
}

Terms facts_of(const Operator& op) {
  Terms facts;
  add_facts(op, facts);
  return facts;
}

Terms transfer_facts(const Terms& facts, const Terms& terms, const ColumnSet& targets) {
  Terms derived;
  for (const ExprPtr& term : terms) {
    if (!equates_columns(*term)) continue;
    const bool first_is_target = targets.contains(*column_of(*term->arguments[0]));
    if (first_is_target == targets.contains(*column_of(*term->arguments[1]))) continue;
    const std::optional<ColumnId> source = column_of(*term->arguments[first_is_target ? 1 : 0]);
    for (const ExprPtr& fact : facts) {
      if (fact->arguments.empty() || column_of(*fact->arguments[0]) != source || !is_fact(*fact)) continue;
      std::vector<ExprPtr> arguments = fact->arguments;
      arguments[0] = term->arguments[first_is_target ? 0 : 1];
      add_distinct(derived, make_expr(fact->node, fact->type, std::move(arguments)));
    }
  }
  return derived;
}

bool follows_from(const Expr& term, const Terms& facts) {
  return equates_columns(term) && std::ranges::any_of(facts, [&](const ExprPtr& fact) {
           return is_equality(*fact) && equal(*fact->arguments[0], *term.arguments[0]) &&
                  contains(facts, *make_compare(Comparison::Equal, term.arguments[1], fact->arguments[1]));
         });
}

}  // namespace firn::sql
