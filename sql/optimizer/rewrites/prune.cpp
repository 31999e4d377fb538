#include "sql/optimizer/rewrites/prune.hpp"

#include <algorithm>
#include <unordered_map>

#include "sql/optimizer/rewrites/dependencies.hpp"

namespace firn::sql {
namespace {

using Positions = std::vector<bool>;

void keep_positions(std::vector<ColumnId>& columns, const Positions& kept) {
  size_t position = 0;
  std::erase_if(columns, [&](ColumnId) { return !kept[position++]; });
}

void narrow_spool_scans(Operator& op, SpoolId id, const Positions& kept) {
  if (auto* scan = op.as<SpoolScan>(); scan && scan->id == id) keep_positions(scan->columns, kept);
  for (const OperatorPtr& input : op.inputs) narrow_spool_scans(*input, id, kept);
}

// An Aggregate that computes nothing yields its one row whatever it is given.
bool ignores_input(const Operator& op) {
  const auto* aggregate = op.as<Aggregate>();
  return aggregate && aggregate->keys.empty() && aggregate->terms.empty() && aggregate->carried.empty() &&
         !is_volatile(*op.inputs[0]);
}

class Pruner {
 public:
  explicit Pruner(const ColumnTable& columns) : columns_(columns) {}

  void prune(OperatorPtr& op, ColumnSet needed) {
    if (op->as<Spool>()) return prune_spool(*op, needed);
    if (auto* scan = op->as<SpoolScan>()) spool_scans_[scan->id].push_back(positions_of(scan->columns, needed));
    if (auto* map = op->as<Map>()) prune_map(*map, needed);
    if (auto* aggregate = op->as<Aggregate>()) prune_aggregate(*aggregate, needed);
    if (ignores_input(*op)) op->inputs[0] = make_operator(Values{.rows = std::vector<std::vector<ExprPtr>>(1)});
    if (auto* all = op->as<UnionAll>()) prune_union(*all, needed);
    if (is_idle(*op, needed)) {
      op = std::move(op->inputs[0]);
      return prune(op, std::move(needed));
    }
    needed |= used_columns(*op);
    if (op->as<Join>()) {
      prune(op->inputs[1], needed);
      return prune(op->inputs[0], needed | free_columns(*op->inputs[1]));
    }
    for (OperatorPtr& input : op->inputs) prune(input, needed);
  }

 private:
  static Positions positions_of(const std::vector<ColumnId>& columns, const ColumnSet& needed) {
    Positions positions;
    for (ColumnId column : columns) positions.push_back(needed.contains(column));
    return positions;
  }

  static void prune_map(Map& map, ColumnSet needed) {
    for (size_t i = map.definitions.size(); i-- > 0;) {
      Definition& definition = map.definitions[i];
      if (needed.contains(definition.column) || is_volatile(*definition.expr)) {
        needed |= used_columns(*definition.expr);
      } else {
        definition.expr = nullptr;
      }
    }
    std::erase_if(map.definitions, [](const Definition& definition) { return !definition.expr; });
  }

  static void prune_aggregate(Aggregate& aggregate, const ColumnSet& needed) {
    std::erase_if(aggregate.carried, [&](ColumnId column) { return !needed.contains(column); });
    std::erase_if(aggregate.terms, [&](const AggregateTerm& term) {
      return !needed.contains(term.column) &&
             std::ranges::none_of(term.arguments, [](auto& e) { return is_volatile(*e); });
    });
  }

  static void prune_union(UnionAll& all, const ColumnSet& needed) {
    const Positions kept = positions_of(all.columns, needed);
    keep_positions(all.columns, kept);
    for (auto& source : all.sources) keep_positions(source, kept);
  }

  void prune_spool(Operator& op, const ColumnSet& needed) {
    Spool& spool = *op.as<Spool>();
    spool_scans_.erase(spool.id);
    prune(op.inputs[1], needed);
    const std::vector<Positions>& scans = spool_scans_[spool.id];
    size_t readers = 0;
    for_each_operator(*op.inputs[1], [&](const Operator& other) {
      if (other.as<SpoolScan>() && other.as<SpoolScan>()->id == spool.id) ++readers;
    });
    // The plans of subqueries are shared, so scans within them keep all their columns.
    if (readers == scans.size()) {
      Positions kept(spool.columns.size());
      for (size_t i = 0; i < kept.size(); ++i)
        kept[i] = std::ranges::any_of(scans, [&](auto& scan) { return scan[i]; });
      keep_positions(spool.columns, kept);
      narrow_spool_scans(*op.inputs[1], spool.id, kept);
    }
    prune(op.inputs[0], ColumnSet(spool.columns));
  }

  bool is_idle(const Operator& op, const ColumnSet& needed) const {
    if (const auto* map = op.as<Map>()) return map->definitions.empty();
    const auto* join = op.as<Join>();
    if (!join || join->kind != Join::Kind::Left) return false;
    const Operator& right = *op.inputs[1];
    return !needed.intersects(output_columns(right)) && !is_volatile(right) &&
           Dependencies(right, columns_, terms_of(join->condition)).is_key({});
  }

  const ColumnTable& columns_;
  std::unordered_map<SpoolId, std::vector<Positions>> spool_scans_;  // What each scan of a spool reads.
};

}  // namespace

void prune(OperatorPtr& tree, const ColumnSet& needed, const ColumnTable& columns) {
  Pruner(columns).prune(tree, needed);
}

}  // namespace firn::sql
