#include "sql/optimizer/rewrites/pushdown.hpp"

#include <algorithm>

#include "sql/optimizer/expressions/implications.hpp"
#include "sql/optimizer/expressions/simplify.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

using Kind = Join::Kind;

Terms extract_pinned(Terms& terms) {
  return extract(terms, [](const ExprPtr& term) { return !is_movable(*term); });
}

Terms extract_without(Terms& terms, const ColumnSet& hidden) {
  return extract(terms, [&](const ExprPtr& term) { return !used_columns(*term).intersects(hidden); });
}

void add_all_distinct(Terms& terms, const Terms& more) {
  for (const ExprPtr& term : more) add_distinct(terms, term);
}

ColumnSet rejected_by(const Terms& terms) {
  ColumnSet columns;
  for (const ExprPtr& term : terms) columns |= null_rejected_columns(*term);
  return columns;
}

// The columns by which whole groups of rows can be dropped before the operator as well as after. Nothing if no term
// may pass it.
std::optional<ColumnSet> passable_columns(const Operator& op) {
  if (const auto* aggregate = op.as<Aggregate>()) {
    return aggregate->keys.empty() ? std::nullopt : std::optional(ColumnSet(aggregate->keys));
  }
  if (const auto* window = op.as<Window>()) return ColumnSet(window->partition);
  if (const auto* sort = op.as<Sort>(); sort && sort->distinct_keys > 0) {
    ColumnSet keys;
    for (uint32_t i = 0; i < sort->distinct_keys; ++i) keys.add(sort->keys[i].column);
    return keys;
  }
  if (op.as<Sort>() || op.as<Spool>() || op.as<LockRows>()) return output_columns(op);
  return std::nullopt;
}

class Pushdown {
 public:
  Pushdown(ColumnTable& columns, Environment& environment) : columns_(columns), environment_(environment) {}

  // `terms` are movable. Something above drops the rows in which a column of `rejected` is NULL.
  OperatorPtr push(OperatorPtr op, Terms terms, ColumnSet rejected = {}) {
    if (const auto* filter = op->as<Filter>()) {
      Terms own = normalize(filter->condition);
      Terms pinned = extract_pinned(own);
      add_all_distinct(own, terms);
      rejected |= rejected_by(pinned);
      return with_filter(push(std::move(op->inputs[0]), std::move(own), std::move(rejected)), std::move(pinned));
    }
    if (op->as<Join>()) {
      rejected |= rejected_by(terms);
      return push_join(std::move(op), std::move(terms), rejected);
    }
    if (op->as<Map>()) return push_map(std::move(op), terms, rejected);
    if (op->as<UnionAll>()) return push_union(std::move(op), terms);
    if (op->inputs.empty()) return filter_leaf(std::move(op), terms);

    Terms passing;
    if (const auto passable = terms.empty() ? std::nullopt : passable_columns(*op)) {
      passing = extract_without(terms, output_columns(*op) - *passable);
    }
    for (OperatorPtr& input : op->inputs)
      input = push(std::move(input), &input == &op->inputs.back() ? passing : Terms());
    return with_filter(std::move(op), std::move(terms));
  }

 private:
  Terms normalize(const ExprPtr& condition) const {
    return condition ? filter_terms(simplify(condition, environment_)) : Terms();
  }

  static OperatorPtr filter_leaf(OperatorPtr op, const Terms& terms) {
    const auto* scan = op->as<Scan>();
    const bool never = std::ranges::any_of(terms, [](auto& term) { return is_false(*term) || is_null(*term); });
    if (never && scan && !scan->row_id) return make_operator(Values{scan->columns});
    Terms distinct;
    add_all_distinct(distinct, terms);
    return with_filter(std::move(op), std::move(distinct));
  }

  OperatorPtr push_map(OperatorPtr op, const Terms& terms, const ColumnSet& rejected) {
    Terms passing;
    Terms staying;
    for (const ExprPtr& term : terms) {
      const ExprPtr inlined = inline_definitions(term, op->as<Map>()->definitions);
      inlined ? append(passing, normalize(inlined)) : staying.push_back(term);
    }
    op->inputs[0] = push(std::move(op->inputs[0]), std::move(passing), rejected);
    return with_filter(std::move(op), std::move(staying));
  }

  OperatorPtr push_union(OperatorPtr op, const Terms& terms) {
    const UnionAll& all = *op->as<UnionAll>();
    for (size_t input = 0; input < op->inputs.size(); ++input) {
      Substitution sources;
      for (size_t i = 0; i < all.columns.size(); ++i) sources[all.columns[i]] = columns_.ref(all.sources[input][i]);
      op->inputs[input] = push(std::move(op->inputs[input]), normalize(substitute(make_and(terms), sources)));
    }
    return op;
  }

  OperatorPtr push_join(OperatorPtr op, Terms terms, const ColumnSet& rejected) {
    strengthen(*op, rejected);
    Join& join = *op->as<Join>();
    if (join.kind == Kind::Inner) return push_inner(std::move(op), terms, rejected);
    if (join.kind == Kind::Full) {
      for (OperatorPtr& input : op->inputs) input = push(std::move(input), {});
      return with_filter(std::move(op), std::move(terms));
    }
    if (join.kind == Kind::Left && keeps_only_unmatched(*op, terms))
      return push(to_anti_join(std::move(op)), terms, rejected);
    return push_one_sided(std::move(op), std::move(terms), rejected);
  }

  static void strengthen(Operator& op, const ColumnSet& rejected) {
    Join& join = *op.as<Join>();
    const auto needs = [&](size_t side) { return rejected.intersects(output_columns(*op.inputs[side])); };
    if (join.kind == Kind::Full && (needs(0) || needs(1))) {
      if (!needs(0)) std::swap(op.inputs[0], op.inputs[1]);
      join.kind = Kind::Left;
      join.method = Join::Method::NestedLoop;
    }
    if (join.kind == Kind::Left && needs(1)) join.kind = Kind::Inner;
    // An independent scalar subquery becomes a relation of exactly one row, which can drive an index probe.
    if (join.kind == Kind::Single && !join.condition && needs(1) && !output_columns(*op.inputs[0]).empty()) {
      op.inputs[1] = make_join(Kind::Single, make_operator(Values{.rows = {{}}}), std::move(op.inputs[1]));
      join.kind = Kind::Inner;
    }
  }

  static bool keeps_only_unmatched(const Operator& op, const Terms& terms) {
    return std::ranges::any_of(terms, [&](const ExprPtr& term) {
      const auto column = term->as<IsNull>() ? column_of(*term->arguments[0]) : std::nullopt;
      if (!column || !output_columns(*op.inputs[1]).contains(*column)) return false;
      return (never_null_columns(*op.inputs[1]) | rejected_by(terms_of(op.as<Join>()->condition))).contains(*column);
    });
  }

  OperatorPtr to_anti_join(OperatorPtr op) {
    std::vector<Definition> padding;
    for (ColumnId column : output_columns(*op->inputs[1]))
      padding.push_back({column, make_null(columns_.type(column))});
    const Renaming renaming = renew_columns(*op->inputs[1], columns_);
    rewrite_exprs(*op, [&](const ExprPtr& expr) { return rename(expr, renaming); });
    op->as<Join>()->kind = Kind::Anti;
    return with_map(std::move(op), std::move(padding));
  }

  // What `terms`, which stay at a join, say about one of its inputs alone.
  Terms implied_terms(const Terms& terms, const ColumnSet& hidden) const {
    Terms implied;
    for (const ExprPtr& term : terms) append(implied, normalize(implication_without(*term, hidden)));
    return implied;
  }

  OperatorPtr push_inner(OperatorPtr op, const Terms& incoming, ColumnSet rejected) {
    Join& join = *op->as<Join>();
    OperatorPtr& left = op->inputs[0];
    OperatorPtr& right = op->inputs[1];
    const ColumnSet left_columns = output_columns(*left);
    const ColumnSet right_columns = output_columns(*right);
    Terms terms = normalize(join.condition);
    rejected |= rejected_by(terms);
    Terms pinned = extract_pinned(terms);
    add_all_distinct(terms, incoming);
    Terms left_terms = extract_without(terms, right_columns);
    Terms right_terms = extract_without(terms, left_columns);
    append(left_terms, implied_terms(terms, right_columns));
    append(right_terms, implied_terms(terms, left_columns));

    append(left_terms, transfer_facts(right_terms, terms, left_columns));
    left = push(std::move(left), std::move(left_terms), rejected);
    Terms facts = facts_of(*left);
    append(right_terms, transfer_facts(facts, terms, right_columns));
    right = push(std::move(right), std::move(right_terms), rejected);
    append(facts, facts_of(*right));
    push_new_facts(left, facts, terms, left_columns);

    std::erase_if(terms, [&](const ExprPtr& term) { return follows_from(*term, facts); });
    join.condition = condition_of(std::move(terms));
    return with_filter(std::move(op), std::move(pinned));
  }

  void push_new_facts(OperatorPtr& input, Terms& facts, const Terms& join_terms, const ColumnSet& input_columns) {
    Terms derived = transfer_facts(facts, join_terms, input_columns);
    std::erase_if(derived, [&](const ExprPtr& fact) { return contains(facts, *fact); });
    if (derived.empty()) return;
    append(facts, derived);
    input = push(std::move(input), std::move(derived));
  }

  // For the joins that look for each left row's matches: all kinds but Inner and Full.
  OperatorPtr push_one_sided(OperatorPtr op, Terms above, const ColumnSet& rejected) {
    Join& join = *op->as<Join>();
    OperatorPtr& left = op->inputs[0];
    OperatorPtr& right = op->inputs[1];
    const ColumnSet left_columns = output_columns(*left);
    const ColumnSet right_columns = output_columns(*right);
    const ColumnSet added_columns = output_columns(*op) - left_columns;
    Terms terms = normalize(join.condition);
    const Terms pinned = extract_pinned(terms);

    Terms left_terms = extract_without(above, added_columns);
    append(left_terms, implied_terms(above, added_columns));
    if (join.kind == Kind::Semi) append(left_terms, extract_without(terms, right_columns));
    left = push(std::move(left), std::move(left_terms),
                join.kind == Kind::Semi ? rejected | rejected_by(terms) : rejected);

    Terms facts = facts_of(*left);
    Terms right_terms = extract_without(terms, left_columns);
    append(right_terms, implied_terms(terms, left_columns));
    append(right_terms, transfer_facts(facts, terms, right_columns));
    right = push(std::move(right), std::move(right_terms), rejected_by(terms));
    append(facts, facts_of(*right));
    if (join.kind == Kind::Semi) push_new_facts(left, facts, terms, left_columns);

    std::erase_if(terms, [&](const ExprPtr& term) { return follows_from(*term, facts); });
    append(terms, pinned);
    join.condition = condition_of(std::move(terms));
    return with_filter(std::move(op), std::move(above));
  }

  ColumnTable& columns_;
  Environment& environment_;
};

}  // namespace

OperatorPtr push_down_terms(OperatorPtr tree, ColumnTable& columns, Environment& environment) {
  return Pushdown(columns, environment).push(std::move(tree), {});
}

}  // namespace firn::sql
