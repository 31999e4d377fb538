// A region of joins, taken apart into relations and the terms between them.
//
// Inner joins may be reordered freely. The right side of any other join is a "dependent" relation: it keeps its own
// kind and terms, and can be attached, as a right input, to any set of relations that has the columns those use.
#pragma once

#include <bit>
#include <optional>
#include <vector>

#include "sql/optimizer/planning/planner.hpp"

namespace firn::sql {

// One bit for each relation. A larger region is cut into several graphs.
using RelationSet = uint64_t;
inline constexpr size_t max_relations = 64;

constexpr RelationSet only(size_t relation) { return RelationSet{1} << relation; }
constexpr bool includes(RelationSet set, RelationSet subset) { return (subset & ~set) == 0; }
constexpr size_t first_of(RelationSet set) { return std::countr_zero(set); }

struct Relation {
  struct Dependency {
    Join join;
    RelationSet required = 0;
    bool lateral = false;  // Its plan uses columns of the required relations.
  };

  Plan plan;
  std::optional<TableRead> read;
  ColumnSet columns;  // With a dependent relation's marker.
  std::optional<Dependency> dependency;
  RelationSet neighbours = 0;
  uint64_t classes = 0;  // One bit for each class in which it has a member.
};

// Expressions that are all equal, each over a different relation. Any two of them make a join key.
struct EquivalenceClass {
  struct Member {
    size_t relation;
    ExprPtr expr;
  };
  std::vector<Member> members;
  RelationSet relations = 0;

  const ExprPtr& member_of(size_t relation) const;
};

// The other terms that need exactly the same relations.
struct TermGroup {
  RelationSet relations;
  Terms terms;
};

struct JoinGraph {
  // Plans each relation. `root` is a Join of any kind but Full, or a Filter over one.
  JoinGraph(OperatorPtr root, Planner& planner);

  RelationSet relations_of(const ColumnSet& columns) const;
  ColumnSet columns_of(RelationSet set) const;
  // The terms that joining the two sets makes possible, apart from a dependent relation's own.
  Terms terms_between(RelationSet left, RelationSet right) const;

  std::vector<Relation> relations;
  std::vector<EquivalenceClass> classes;
  std::vector<TermGroup> term_groups;
  bool keep_order;  // The first relation is sorted, and only dependent ones are attached to it.
};

}  // namespace firn::sql
