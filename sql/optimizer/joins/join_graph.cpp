#include "sql/optimizer/joins/join_graph.hpp"

#include <algorithm>
#include <utility>

namespace firn::sql {
namespace {

constexpr size_t max_classes = 64;

class GraphBuilder {
 public:
  GraphBuilder(JoinGraph& graph, Planner& planner) : graph_(graph), planner_(planner) {}

  void build(OperatorPtr root) {
    take_apart(std::move(root));
    local_terms_.resize(inputs_.size());
    for (const ExprPtr& term : terms_) place(term);
    std::erase_if(graph_.classes, [](const EquivalenceClass& equal) { return equal.members.empty(); });
    for (size_t i = 0; i < inputs_.size(); ++i) plan_relation(i);
    connect();
  }

 private:
  RelationSet take_apart(OperatorPtr op) {
    const auto* filter = op->as<Filter>();
    if (filter && op->inputs[0]->as<Join>() && is_movable(*filter->condition)) {
      const RelationSet set = take_apart(std::move(op->inputs[0]));
      append(terms_, terms_of(filter->condition));
      return set;
    }
    auto* join = op->as<Join>();
    if (!join || join->kind == Join::Kind::Full || ++joins_ >= max_relations) return add_relation(std::move(op));

    const RelationSet left = take_apart(std::move(op->inputs[0]));
    const RelationSet lateral = left & graph_.relations_of(free_columns(*op->inputs[1]));
    const bool movable =
        (!join->condition || is_movable(*join->condition)) && (!join->mark_test || is_movable(*join->mark_test));
    if (join->kind == Join::Kind::Inner && lateral == 0 && movable) {
      const RelationSet right = take_apart(std::move(op->inputs[1]));
      append(terms_, terms_of(join->condition));
      return left | right;
    }
    RelationSet required = lateral | (left & graph_.relations_of(used_columns(*op)));
    // A Single join could fail, and a volatile one be run again, for rows that the other relations would have dropped.
    if (!movable || join->kind == Join::Kind::Single || (lateral != 0 && is_volatile(*op->inputs[1]))) required = left;
    if (required == 0) required = only(first_of(left));
    const RelationSet right = add_relation(std::move(op->inputs[1]));
    if (join->kind == Join::Kind::Mark) graph_.relations.back().columns.add(join->marker);
    graph_.relations.back().dependency = {std::move(*join), required, lateral != 0};
    return left | right;
  }

  RelationSet add_relation(OperatorPtr op) {
    graph_.relations.push_back({.columns = output_columns(*op)});
    inputs_.push_back(std::move(op));
    return only(inputs_.size() - 1);
  }

  bool is_one_free_relation(RelationSet set) const {
    return std::has_single_bit(set) && !graph_.relations[first_of(set)].dependency;
  }

  void place(const ExprPtr& term) {
    const RelationSet set = std::max(graph_.relations_of(used_columns(*term)), only(0));
    if (is_one_free_relation(set)) return local_terms_[first_of(set)].push_back(term);
    if (is_equality(*term) && graph_.classes.size() + 2 <= max_classes + merged_classes_) {
      const RelationSet left = graph_.relations_of(used_columns(*term->arguments[0]));
      const RelationSet right = graph_.relations_of(used_columns(*term->arguments[1]));
      if (is_one_free_relation(left) && is_one_free_relation(right)) {
        const size_t into = class_of({first_of(left), term->arguments[0]});
        return merge(into, class_of({first_of(right), term->arguments[1]}));
      }
    }
    const auto group = std::ranges::find(graph_.term_groups, set, &TermGroup::relations);
    group == graph_.term_groups.end() ? graph_.term_groups.push_back({set, {term}}) : group->terms.push_back(term);
  }

  size_t class_of(const EquivalenceClass::Member& member) {
    for (size_t i = 0; i < graph_.classes.size(); ++i) {
      const EquivalenceClass& known = graph_.classes[i];
      if (includes(known.relations, only(member.relation)) && equal(*known.member_of(member.relation), *member.expr))
        return i;
    }
    graph_.classes.push_back({{member}, only(member.relation)});
    return graph_.classes.size() - 1;
  }

  void merge(size_t into, size_t from) {
    if (into == from) return;
    ++merged_classes_;
    EquivalenceClass& target = graph_.classes[into];
    for (const auto& member : std::exchange(graph_.classes[from], {}).members) {
      if (includes(target.relations, only(member.relation))) {
        local_terms_[member.relation].push_back(
            make_compare(Comparison::Equal, target.member_of(member.relation), member.expr));
      } else {
        target.members.push_back(member);
        target.relations |= only(member.relation);
      }
    }
  }

  void plan_relation(size_t index) {
    Relation& relation = graph_.relations[index];
    OperatorPtr op = std::move(inputs_[index]);
    // Terms over a whole subgraph would make it a region again, and the same one.
    const bool filter_later = op->as<Join>();
    if (!filter_later) op = with_filter(std::move(op), local_terms_[index]);
    if (std::optional<TableRead> read = planner_.as_table_read(*op)) {
      relation.plan = planner_.plan_read(*read);
      if (!is_volatile(*op)) relation.read.emplace(std::move(*read));
    } else {
      relation.plan = planner_.plan(std::move(op));
    }
    if (filter_later) add_filter(relation.plan, local_terms_[index], relation.plan.estimate.rows);
  }

  void connect() {
    const auto link = [&](RelationSet set) {
      for (RelationSet rest = set; rest != 0; rest &= rest - 1) graph_.relations[first_of(rest)].neighbours |= set;
    };
    for (size_t i = 0; i < graph_.classes.size(); ++i) {
      link(graph_.classes[i].relations);
      for (const auto& member : graph_.classes[i].members)
        graph_.relations[member.relation].classes |= uint64_t{1} << i;
    }
    for (const TermGroup& group : graph_.term_groups) link(group.relations);
    for (size_t i = 0; i < graph_.relations.size(); ++i) {
      if (const auto& dependency = graph_.relations[i].dependency) link(dependency->required | only(i));
    }
  }

  JoinGraph& graph_;
  Planner& planner_;
  std::vector<OperatorPtr> inputs_;
  std::vector<Terms> local_terms_;
  Terms terms_;
  size_t joins_ = 0;
  size_t merged_classes_ = 0;
};

}  // namespace

const ExprPtr& EquivalenceClass::member_of(size_t relation) const {
  return std::ranges::find(members, relation, &Member::relation)->expr;
}

JoinGraph::JoinGraph(OperatorPtr root, Planner& planner) : keep_order(keeps_sorted_rows(*root)) {
  GraphBuilder(*this, planner).build(std::move(root));
}

RelationSet JoinGraph::relations_of(const ColumnSet& columns) const {
  RelationSet set = 0;
  for (size_t i = 0; i < relations.size(); ++i) set |= relations[i].columns.intersects(columns) ? only(i) : 0;
  return set;
}

ColumnSet JoinGraph::columns_of(RelationSet set) const {
  ColumnSet columns;
  for (; set != 0; set &= set - 1) columns |= relations[first_of(set)].columns;
  return columns;
}

Terms JoinGraph::terms_between(RelationSet left, RelationSet right) const {
  // The largest relation is the one being scanned, which gains most from learning the other side's keys.
  const auto largest = [&](RelationSet set) {
    size_t best = first_of(set);
    for (; set != 0; set &= set - 1) {
      if (relations[first_of(set)].plan.estimate.rows > relations[best].plan.estimate.rows) best = first_of(set);
    }
    return best;
  };
  Terms terms;
  for (const EquivalenceClass& equal : classes) {
    if ((equal.relations & left) == 0 || (equal.relations & right) == 0) continue;
    terms.push_back(make_compare(Comparison::Equal, equal.member_of(largest(equal.relations & left)),
                                 equal.member_of(largest(equal.relations & right))));
  }
  for (const TermGroup& group : term_groups) {
    const bool is_new = std::has_single_bit(group.relations)
                            ? group.relations == right
                            : !includes(left, group.relations) && !includes(right, group.relations);
    if (is_new && includes(left | right, group.relations)) append(terms, group.terms);
  }
  return terms;
}

}  // namespace firn::sql
