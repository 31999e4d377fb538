#include "sql/optimizer/rewrites/domain_join.hpp"

#include <algorithm>
#include <utility>

#include "sql/optimizer/rewrites/decorrelate.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql {
namespace {

using Columns = std::vector<ColumnId>;

// An operator that the domain cannot pass is run in a nested loop over it.
bool lets_domain_pass(const Operator& op) {
  if (const auto* join = op.as<Join>()) {
    return join->kind != Join::Kind::Full && !free_columns(*op.inputs[1]).intersects(output_columns(*op.inputs[0]));
  }
  return op.as<Filter>() || op.as<Map>() || op.as<Aggregate>() || op.as<Window>() || op.as<Sort>() || op.as<UnionAll>();
}

bool reaches_correlation(const Operator& op, const ColumnSet& outer) {
  if (!free_columns(op).intersects(outer)) return true;
  return lets_domain_pass(op) &&
         std::ranges::all_of(op.inputs, [&](auto& input) { return reaches_correlation(*input, outer); });
}

Terms agreement(const Columns& left, const Columns& right, const ColumnTable& columns) {
  Terms terms;
  for (size_t i = 0; i < left.size(); ++i) {
    terms.push_back(
        make_expr(Compare{Comparison::Equal, true}, {TypeId::Bool}, {columns.ref(left[i]), columns.ref(right[i])}));
  }
  return terms;
}

void add_terms(Join& join, const Terms& more) {
  Terms terms = terms_of(join.condition);
  append(terms, more);
  join.condition = condition_of(std::move(terms));
}

// Joining the domain to sorted rows, or partitioning them by it, loses their order. So an operator that relies on that
// order has to ask for it.
void take_over_order(Operator& op, const ColumnTable& columns) {
  if (!op.as<Window>() && !op.as<Aggregate>()) return;
  const Operator* source = op.inputs[0].get();
  while (source->as<Map>() || source->as<Filter>() || source->as<Limit>()) source = source->inputs[0].get();
  const auto* sort = source->as<Sort>();
  if (sort == nullptr) return;
  if (auto* window = op.as<Window>()) {
    // For any other function, an order would change which rows are peers.
    const auto numbers_rows = [](const auto& term) { return term.function->intrinsic == Intrinsic::RowNumber; };
    if (window->order.empty() && std::ranges::all_of(window->terms, numbers_rows)) window->order = sort->keys;
    return;
  }
  for (AggregateTerm& term : op.as<Aggregate>()->terms) {
    if (term.function->intrinsic != Intrinsic::None || term.distinct || !term.order.empty()) continue;
    for (const SortKey& key : sort->keys)
      term.order.push_back({columns.ref(key.column), key.descending, key.nulls_first});
  }
}

class DomainPusher {
 public:
  DomainPusher(SpoolId spool, const Columns& spooled, Columns outer, ColumnTable& columns)
      : spool_(spool), spooled_(spooled), outer_(std::move(outer)), columns_(columns) {}

  // Makes `op` yield its rows for each member of the domain. Returns the columns that say for which.
  Columns push(OperatorPtr& op) {
    if (!is_correlated(*op) || !lets_domain_pass(*op)) return cross_with_domain(op);
    take_over_order(*op, columns_);
    if (op->as<Join>()) return push_join(*op);
    if (op->as<UnionAll>()) return push_union(*op);
    if (op->as<Aggregate>() && op->as<Aggregate>()->keys.empty()) return push_total(op);
    const Columns domain = push(op->inputs[0]);
    bind(*op, domain);
    if (auto* aggregate = op->as<Aggregate>()) add_missing(aggregate->keys, domain);
    if (auto* window = op->as<Window>()) add_missing(window->partition, domain);
    if (auto* sort = op->as<Sort>(); sort && sort->distinct_keys > 0) {
      for (ColumnId column : domain) sort->keys.insert(sort->keys.begin(), {column});
      sort->distinct_keys += domain.size();
    }
    return domain;
  }

 private:
  bool is_correlated(const Operator& op) const { return free_columns(op).intersects(ColumnSet(outer_)); }

  static void add_missing(Columns& columns, const Columns& more) {
    for (ColumnId column : ColumnSet(more) - ColumnSet(columns)) columns.push_back(column);
  }

  ColumnId duplicate(ColumnId column) { return columns_.add(columns_.type(column), columns_.name(column)); }

  Renaming renaming_to(const Columns& domain) const {
    Renaming renaming;
    for (size_t i = 0; i < outer_.size(); ++i) renaming[outer_[i]] = domain[i];
    return renaming;
  }

  // Points the operator's own references at the domain.
  void bind(Operator& op, const Columns& domain) const {
    std::vector<OperatorPtr> inputs = std::exchange(op.inputs, {});
    rename(op, renaming_to(domain));
    op.inputs = std::move(inputs);
  }

  OperatorPtr scan_domain(Columns& domain) {
    SpoolScan scan{spool_};
    for (ColumnId column : spooled_) scan.columns.push_back(duplicate(column));
    for (ColumnId column : outer_)
      domain.push_back(scan.columns[std::ranges::find(spooled_, column) - spooled_.begin()]);
    return make_operator(Aggregate{.keys = domain}, make_operator(std::move(scan)));
  }

  Columns cross_with_domain(OperatorPtr& op) {
    Columns domain;
    OperatorPtr scan = scan_domain(domain);
    rename(*op, renaming_to(domain));
    op = make_join(Join::Kind::Inner, std::move(scan), std::move(op));
    return domain;
  }

  Columns push_join(Operator& op) {
    Join& join = *op.as<Join>();
    const bool right_only = join.kind == Join::Kind::Inner && !is_correlated(*op.inputs[0]);
    const Columns domain = push(op.inputs[right_only ? 1 : 0]);
    bind(op, domain);
    if (!right_only && is_correlated(*op.inputs[1])) add_terms(join, agreement(domain, push(op.inputs[1]), columns_));
    return domain;
  }

  Columns push_union(Operator& op) {
    UnionAll& all = *op.as<UnionAll>();
    for (size_t input = 0; input < op.inputs.size(); ++input) {
      const Columns part = push(op.inputs[input]);
      const Renaming renaming = renaming_to(part);
      for (ColumnId& source : all.sources[input]) source = renaming.contains(source) ? renaming.at(source) : source;
      all.sources[input].insert(all.sources[input].end(), part.begin(), part.end());
    }
    Columns domain;
    for (ColumnId column : outer_) domain.push_back(duplicate(column));
    all.columns.insert(all.columns.end(), domain.begin(), domain.end());
    return domain;
  }

  // An aggregate without keys owes a row also to those members for which its input is empty.
  Columns push_total(OperatorPtr& op) {
    std::optional<std::vector<Definition>> empty_results = defer_empty_results(*op->as<Aggregate>(), columns_);
    if (!empty_results) return cross_with_domain(op);
    const Columns groups = push(op->inputs[0]);
    bind(*op, groups);
    op->as<Aggregate>()->keys = groups;
    Columns domain;
    OperatorPtr scan = scan_domain(domain);
    op = make_join(Join::Kind::Left, std::move(scan), std::move(op), agreement(domain, groups, columns_));
    op = with_map(std::move(op), std::move(*empty_results));
    return domain;
  }

  SpoolId spool_;
  const Columns& spooled_;
  Columns outer_;
  ColumnTable& columns_;
};

}  // namespace

bool can_join_by_domain(const Operator& outer, const Operator& plan, const ColumnTable& columns) {
  const ColumnSet correlated = free_columns(plan) & output_columns(outer);
  for (ColumnId column : correlated) {
    if (!equality_is_identity(columns.type(column))) return false;
  }
  // A row id is good only within the pipeline that read it.
  bool has_row_id = false;
  for_each_operator(outer, [&](const Operator& op) { has_row_id |= op.as<Scan>() && op.as<Scan>()->row_id; });
  return !has_row_id && reaches_correlation(plan, correlated);
}

OperatorPtr join_by_domain(OperatorPtr join, ColumnTable& columns) {
  const SpoolId id = new_spool_id(columns);
  const ColumnSet left_columns = output_columns(*join->inputs[0]);
  const Columns spooled = left_columns.to_vector();
  const Columns outer = (free_columns(*join->inputs[1]) & left_columns).to_vector();
  const Columns domain = DomainPusher(id, spooled, outer, columns).push(join->inputs[1]);
  add_terms(*join->as<Join>(), agreement(outer, domain, columns));

  OperatorPtr source = std::exchange(join->inputs[0], make_operator(SpoolScan{id, spooled}));
  OperatorPtr spool = make_operator(Spool{id, spooled}, std::move(source));
  renew_columns(*spool, columns);
  spool->inputs.push_back(std::move(join));
  return spool;
}

}  // namespace firn::sql
