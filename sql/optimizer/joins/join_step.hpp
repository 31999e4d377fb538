// One join of two sets of relations: what each method would cost, and the operators for the chosen one.
#pragma once

#include <map>

#include "sql/optimizer/joins/join_graph.hpp"

namespace firn::sql {

// The best way found so far to produce a set of relations.
struct JoinStep {
  enum class Method : uint8_t { BuildRight, BuildLeft, IndexProbe, Lateral };

  RelationSet left = 0;  // Both are empty for a single relation.
  RelationSet right = 0;
  Method method = Method::BuildRight;
  double rows = 0;
  double cost = std::numeric_limits<double>::infinity();  // With the inputs.

  RelationSet set() const { return left | right; }
};

struct JoinInput {
  RelationSet set;
  double rows;
  double cost;
};

class JoinMethods {
 public:
  JoinMethods(JoinGraph& graph, Planner& planner) : graph_(graph), planner_(planner) {}

  // Whether `right` may be the right input of a join with `left`.
  bool is_allowed(RelationSet left, RelationSet right) const;
  // Replaces `best`, whose rows are set, if joining these inputs is cheaper.
  void improve(JoinStep& best, const JoinInput& left, const JoinInput& right, bool keeps_left_order);
  // `right` is unused by an index probe.
  Plan build(const JoinStep& step, Plan left, Plan right);

 private:
  const Relation::Dependency* dependency_of(RelationSet set) const;
  Terms join_terms(RelationSet left, RelationSet right) const;
  bool has_keys(RelationSet left, RelationSet right) const;
  double unfiltered_fraction(const JoinInput& build, RelationSet probe) const;
  std::optional<AccessPath> probe(RelationSet left, size_t relation, Terms& unused) const;
  double probe_cost(RelationSet left, size_t relation);

  JoinGraph& graph_;
  Planner& planner_;
  std::map<std::pair<size_t, RelationSet>, double> probe_costs_;  // By relation and its neighbours on the left.
};

// Makes keys of the equalities among `terms`, and the condition of the rest.
void set_hash_keys(Join& join, Terms terms, const ColumnSet& left, const ColumnSet& right);

}  // namespace firn::sql
