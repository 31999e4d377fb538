// Estimates the rows of a set of joined relations, the same in whatever order they are joined.
//
// The equalities between two relations are judged together, as one composite key: a row finds a partner among the
// combinations that exist, which for a unique key are its table's rows and not the product of its parts.
#pragma once

#include <map>

#include "sql/optimizer/joins/join_graph.hpp"

namespace firn::sql {

class JoinEstimator {
 public:
  JoinEstimator(const JoinGraph& graph, Estimator& estimator);

  double rows(RelationSet set);

 private:
  // How many combinations some expressions over one relation have.
  struct Domain {
    enum class Trust : uint8_t { Guessed, Counted, Unique };
    double values;
    Trust trust;
    double beyond_key = 1;  // The factor in `values` for expressions that the unique key does not need.
  };

  Domain domain_of(RelationSet set, const Terms& exprs);
  static double common_domain(const Domain& left, const Domain& right);
  const Domain& domain_of(size_t relation, uint64_t classes);
  double class_domain(size_t added, RelationSet present, uint64_t classes);
  double selectivity(const Terms& terms, RelationSet set);
  double fanout(size_t relation);

  const JoinGraph& graph_;
  Estimator& estimator_;
  std::vector<double> factors_;  // For each relation: its rows, or by what a dependent one multiplies the rows.
  std::vector<double> group_selectivities_;
  std::map<std::pair<size_t, uint64_t>, Domain> domains_;
};

}  // namespace firn::sql
