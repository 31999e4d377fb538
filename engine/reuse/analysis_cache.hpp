// The analyses of the statements that this process has run lately. Any thread inside the fork gate may call.
#pragma once

#include "engine/reuse/plans/analysis.hpp"

namespace firn::engine {
struct SessionState;
class Statement;
class StatementHost;
}  // namespace firn::engine

namespace firn::engine::reuse {

// Equal for equal values.
std::string bytes_of_parameters(const Plan& plan, std::span<const Value> parameters);

class AnalysisCache {
 public:
  // An analysis is good for as long as the statement's ordinary plan is, so it follows DDL, privileges and settings.
  std::shared_ptr<Analysis> find_or_make(SessionState& session, StatementHost& host, const Statement& statement,
                                         std::span<const Value> parameters, Ledger& ledger);

 private:
  struct Cached {
    std::weak_ptr<const Plan> plan;
    std::shared_ptr<Analysis> analysis;
    uint64_t used_at;
  };

  ForkSafeMutex mutex_;
  std::map<std::pair<const Plan*, std::string>, Cached> cached_;
  uint64_t clock_ = 0;
};

}  // namespace firn::engine::reuse
