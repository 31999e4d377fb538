#include "engine/reuse/plans/analysis.hpp"

#include <algorithm>
#include <bit>

#include "engine/plans/planner.hpp"
#include "sql/optimizer/expressions/terms.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::engine::reuse {
namespace {

using Replacements = std::map<const sql::Operator*, sql::OperatorPtr>;

sql::OperatorPtr copy_replacing(const sql::Operator& tree, Replacements& replacements) {
  if (const auto found = replacements.find(&tree); found != replacements.end()) return std::move(found->second);
  sql::OperatorPtr copy = sql::make_operator(tree.node);
  for (const sql::OperatorPtr& input : tree.inputs) copy->inputs.push_back(copy_replacing(*input, replacements));
  return copy;
}

// A plan serves for up to eight times as many rows as another.
uint64_t size_class(uint64_t rows) { return std::bit_width(rows) / 3; }

sql::OperatorPtr cached_rows(size_t number, uint64_t rows, std::vector<sql::ColumnId> columns,
                             std::span<const sql::Operator* const> origins) {
  sql::FunctionScan::CachedRows source{static_cast<uint32_t>(number), static_cast<double>(rows)};
  for (const sql::Operator* origin : origins) source.origins.push_back(*origin->as<sql::Scan>());
  return sql::make_operator(sql::FunctionScan{.source = std::move(source), .columns = std::move(columns)});
}

sql::OperatorPtr stand_in(const Analysis::Supplied& supplied, size_t number) {
  const Candidate& candidate = *supplied.candidate;
  sql::OperatorPtr rows = cached_rows(number, supplied.rows, candidate.columns, candidate.scans);
  if (!candidate.partial) return rows;
  const sql::Operator* leaf = candidate.partial->finish.get();
  while (!leaf->inputs.empty()) leaf = leaf->inputs[0].get();
  Replacements replacements;
  replacements[leaf] = std::move(rows);
  return copy_replacing(*candidate.partial->finish, replacements);
}

// Whether one of the best values has gone can only be told from the values themselves.
void group_by_extremes(sql::Query& query, const GroupShape& shape, sql::ColumnTable& columns) {
  sql::Aggregate& aggregate = *query.root->as<sql::Aggregate>();
  std::vector<sql::Definition> arguments;
  for (const GroupState& state : shape.states) {
    if (!state.is_extreme()) continue;
    const auto term = std::ranges::find(aggregate.terms, query.columns[state.column], &sql::AggregateTerm::column);
    arguments.push_back({columns.add(term->arguments.front()->type, ""), term->arguments.front()});
    aggregate.terms.erase(term, term + kept_extremes);
    aggregate.keys.push_back(arguments.back().column);
    std::fill_n(&query.columns[state.column], kept_extremes, arguments.back().column);
  }
  query.root->inputs[0] = sql::with_map(std::move(query.root->inputs[0]), std::move(arguments));
}

}  // namespace

Analysis::Analysis(sql::BoundStatement statement, const Surroundings& surroundings)
    : statement_(std::move(statement)),
      openings_(find_openings(*query_of(statement_), statement_.columns, surroundings)) {}

std::shared_ptr<const Plan> Analysis::find_or_compile(Planner& planner, const std::vector<uint64_t>& key, Build build) {
  constexpr size_t most_plans = 128;
  {
    const std::lock_guard lock(mutex_);
    if (const auto found = plans_.find(key); found != plans_.end()) return found->second;
  }
  sql::ColumnTable columns = statement_.columns;
  sql::Query query = build(columns);
  std::shared_ptr<const Plan> plan = planner.compile({std::move(query), std::move(columns)});
  const std::lock_guard lock(mutex_);
  if (plans_.size() == most_plans) plans_.clear();
  return plans_[key] = std::move(plan);
}

std::shared_ptr<const Plan> Analysis::plan(Planner& planner, const Candidate* candidate,
                                           std::span<const Supplied> supplied) {
  std::vector<uint64_t> key{std::bit_cast<uint64_t>(candidate)};
  for (const Supplied& each : supplied)
    key.insert(key.end(), {std::bit_cast<uint64_t>(each.candidate), size_class(each.rows)});
  return find_or_compile(planner, key, [&](sql::ColumnTable&) {
    Replacements replacements;
    for (size_t i = 0; i < supplied.size(); ++i) replacements[supplied[i].candidate->op] = stand_in(supplied[i], i);
    const sql::Query& whole = *query_of(statement_);
    const sql::Operator& root = candidate == nullptr ? *whole.root
                                : candidate->partial ? *candidate->partial->plan
                                                     : *candidate->op;
    return sql::Query{.root = copy_replacing(root, replacements),
                      .columns = candidate != nullptr ? candidate->columns : whole.columns};
  });
}

std::shared_ptr<const Plan> Analysis::plan_changes(Planner& planner, const Candidate& candidate,
                                                   std::span<const Changed> changed) {
  std::vector<uint64_t> key{std::bit_cast<uint64_t>(&candidate)};
  for (const Changed& each : changed) key.insert(key.end(), {each.input, size_class(each.rows)});
  return find_or_compile(planner, key, [&](sql::ColumnTable& columns) {
    Replacements replacements;
    std::vector<sql::ColumnId> flags;
    for (const auto& [input, rows] : changed) {
      const sql::Operator* scan = candidate.scans[input];
      std::vector<sql::ColumnId> read;
      for (const ColumnPosition position : candidate.inputs[input].columns)
        read.push_back(scan->as<sql::Scan>()->columns[position]);
      read.push_back(flags.emplace_back(columns.add({TypeId::Bool}, "gone")));
      replacements[scan] = cached_rows(flags.size() - 1, rows, std::move(read), {&scan, 1});
    }
    sql::Query query{.root = copy_replacing(*candidate.partial->plan, replacements), .columns = candidate.columns};
    group_by_extremes(query, candidate.partial->shape, columns);
    std::vector<sql::ColumnId>& keys = query.root->as<sql::Aggregate>()->keys;
    keys.insert(keys.end(), flags.begin(), flags.end());
    query.columns.insert(query.columns.end(), flags.begin(), flags.end());
    return query;
  });
}

}  // namespace firn::engine::reuse
