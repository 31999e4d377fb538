#include "sql/optimizer/rewrites/dependencies.hpp"

#include <algorithm>

#include "sql/catalog/indexes.hpp"

namespace firn::sql {
namespace {

ColumnSet rejected_by(const ExprPtr& condition) { return condition ? null_rejected_columns(*condition) : ColumnSet(); }

}  // namespace

Dependencies::Dependencies(const Operator& op, const ColumnTable& columns, const Terms& terms)
    : columns_(columns), next_identity_(static_cast<uint32_t>(columns.size())), outer_(free_columns(op)) {
  const ExprPtr condition = condition_of(terms);
  if (condition) outer_ |= used_columns(*condition) - output_columns(op);
  identity_ = add(op, rules_, rejected_by(condition));
  add_terms(terms, rules_);
}

ColumnSet Dependencies::close(const Rules& rules, ColumnSet known) {
  for (bool grew = true; grew;) {
    grew = false;
    for (const Rule& rule : rules) {
      if (!known.contains(rule.from) || known.contains(rule.to)) continue;
      known |= rule.to;
      grew = true;
    }
  }
  return known;
}

ColumnSet Dependencies::add(const Operator& op, Rules& rules, const ColumnSet& not_null) {
  if (const auto* scan = op.as<Scan>()) return add_scan(*scan, rules, not_null);
  if (op.as<Join>()) return add_join(op, rules, not_null);
  if (const auto* filter = op.as<Filter>()) {
    add_terms(terms_of(filter->condition), rules);
    return add(*op.inputs[0], rules, not_null | rejected_by(filter->condition));
  }
  if (const auto* map = op.as<Map>()) {
    for (const auto& [column, value] : map->definitions) {
      add_value(column, *value, rules);
      if (const auto alias = column_of(*value)) rules.push_back({{column}, {*alias}});
    }
    return add(*op.inputs[0], rules, not_null);
  }
  if (const auto* aggregate = op.as<Aggregate>()) {
    // A group stands for its first row. An aggregate without keys may have none.
    if (!aggregate->keys.empty()) add(*op.inputs[0], rules, not_null & ColumnSet(aggregate->keys));
    const ColumnSet identity = new_identity(op, rules);
    rules.push_back({ColumnSet(aggregate->keys), identity});
    return identity;
  }
  if (const auto* limit = op.as<Limit>(); limit && limit->count && integer_of(*limit->count) == 1) {
    rules.push_back({{}, output_columns(op)});
    return {};
  }
  if (op.as<Sort>() || op.as<Limit>() || op.as<Window>() || op.as<LockRows>() || op.as<Spool>()) {
    return add(*op.inputs.back(), rules, not_null);
  }
  const ColumnSet identity = new_identity(op, rules);
  if (const auto* values = op.as<Values>(); values && values->rows.size() <= 1) rules.push_back({{}, identity});
  return identity;
}

ColumnSet Dependencies::add_scan(const Scan& scan, Rules& rules, const ColumnSet& not_null) {
  const ColumnSet identity{static_cast<ColumnId>(next_identity_++)};
  rules.push_back({identity, ColumnSet(scan.columns)});
  for (const IndexDef& index : scan.table->indexes) {
    const auto has_value = [&](ColumnPosition position) {
      return scan.table->columns[position].not_null || not_null.contains(scan.columns[position]);
    };
    if (!is_unique_key(index) || !std::ranges::all_of(index.columns, has_value)) continue;
    ColumnSet key;
    for (ColumnPosition position : index.columns) key.add(scan.columns[position]);
    rules.push_back({std::move(key), identity});
  }
  return identity;
}

ColumnSet Dependencies::add_join(const Operator& op, Rules& rules, const ColumnSet& not_null) {
  using enum Join::Kind;
  const Join& join = *op.as<Join>();
  const Operator& right = *op.inputs[1];
  if (join.kind == Full) return new_identity(op, rules);
  const ColumnSet matched = rejected_by(join.condition);
  ColumnSet left_identity = add(*op.inputs[0], rules, join.kind == Inner ? not_null | matched : not_null);
  if (join.kind == Semi || join.kind == Anti || join.kind == Mark) return left_identity;

  // What holds for one run of a lateral input need not hold across runs.
  const ColumnSet left_columns = output_columns(*op.inputs[0]);
  if (free_columns(right).intersects(left_columns)) return left_identity | new_identity(right, rules);
  if (join.kind == Inner) {
    add_terms(terms_of(join.condition), rules);
    return left_identity | add(right, rules, not_null | matched);
  }

  Rules right_rules;
  const auto first_identity = next_identity_;
  ColumnSet right_identity = add(right, right_rules, matched);
  // A padded row agrees with a real one in no column that is never NULL, so rules from such columns survive.
  ColumnSet tells_padding = never_null_columns(right) | (matched & output_columns(right));
  for (uint32_t id = first_identity; id < next_identity_; ++id) tells_padding.add(static_cast<ColumnId>(id));
  for (const Rule& rule : right_rules) {
    if (rule.from.intersects(tells_padding)) rules.push_back(rule);
  }
  add_terms(terms_of(join.condition), right_rules);
  if (join.kind == Single || close(right_rules, left_columns | outer_).contains(right_identity)) {
    rules.push_back({left_identity, output_columns(right)});
    return left_identity;
  }
  return left_identity | right_identity;
}

ColumnSet Dependencies::new_identity(const Operator& op, Rules& rules) {
  const ColumnSet identity{static_cast<ColumnId>(next_identity_++)};
  rules.push_back({identity, output_columns(op)});
  return identity;
}

void Dependencies::add_terms(const Terms& terms, Rules& rules) const {
  for (const ExprPtr& term : terms) {
    if (!term->as<Compare>() || term->as<Compare>()->comparison != Comparison::Equal) continue;
    for (size_t side : {0, 1}) {
      if (const auto column = column_of(*term->arguments[side])) add_value(*column, *term->arguments[1 - side], rules);
    }
  }
}

void Dependencies::add_value(ColumnId column, const Expr& value, Rules& rules) const {
  if (!is_movable(value)) return;
  ColumnSet inputs = used_columns(value);
  for (ColumnId input : inputs) {
    if (!value.as<ColumnRef>() && !equality_is_identity(columns_.type(input))) return;
  }
  rules.push_back({std::move(inputs), {column}});
}

}  // namespace firn::sql
