// An Analysis is one statement, with the values of its parameters, prepared for reuse: what could be kept of it, and
// the plans that compute, update and build on that. Each of those is made when it is first needed. Any thread inside
// the fork gate may call.
#pragma once

#include <map>

#include "engine/plans/plan.hpp"
#include "engine/reuse/plans/candidates.hpp"
#include "engine/threads/fork_gate.hpp"

namespace firn::engine {
class Planner;
}

namespace firn::engine::reuse {

class Analysis {
 public:
  // In each list of these, the nth is read from the nth of the host's cached rows.
  struct Supplied {
    const Candidate* candidate;
    uint64_t rows;
  };
  struct Changed {
    size_t input;
    uint64_t rows;
  };

  // `statement` is normalized, and has no parameters left.
  Analysis(sql::BoundStatement statement, const Surroundings& surroundings);

  std::span<const Opening> openings() const { return openings_; }

  // The query, or with `candidate` just its rows.
  std::shared_ptr<const Plan> plan(Planner& planner, const Candidate* candidate, std::span<const Supplied> supplied);
  // The candidate's partial aggregate with some tables replaced by their changes. Its rows are as GroupEditor::apply()
  // takes them, and go on with whether the row of each of those tables has gone.
  std::shared_ptr<const Plan> plan_changes(Planner& planner, const Candidate& candidate,
                                           std::span<const Changed> changed);

 private:
  using Build = FunctionRef<sql::Query(sql::ColumnTable& columns)>;
  std::shared_ptr<const Plan> find_or_compile(Planner& planner, const std::vector<uint64_t>& key, Build build);

  sql::BoundStatement statement_;
  std::vector<Opening> openings_;
  ForkSafeMutex mutex_;
  std::map<std::vector<uint64_t>, std::shared_ptr<const Plan>> plans_;
};

}  // namespace firn::engine::reuse
