#include "engine/plans/plan_cache.hpp"

#include "engine/plans/plan.hpp"

namespace firn::engine {
namespace {

// A plan that has run twice keeps up to a few hundred kB of scan buffers.
constexpr size_t most_plans = 512;
constexpr size_t most_plans_per_key = 16;

}  // namespace

std::shared_ptr<const Plan> PlanCache::find(const std::string& key, FunctionRef<bool(const Plan&)> suits) {
  const std::lock_guard lock(mutex_);
  const auto found = by_key_.find(key);
  if (found == by_key_.end()) return nullptr;
  entries_.splice(entries_.begin(), entries_, found->second);
  for (const std::shared_ptr<const Plan>& plan : found->second->plans) {
    if (suits(*plan)) return plan;
  }
  return nullptr;
}

void PlanCache::add(const std::string& key, std::shared_ptr<const Plan> plan) {
  const std::lock_guard lock(mutex_);
  auto found = by_key_.find(key);
  if (found == by_key_.end()) {
    entries_.push_front({key, {}});
    found = by_key_.emplace(entries_.front().key, entries_.begin()).first;
  }
  std::vector<std::shared_ptr<const Plan>>& plans = found->second->plans;
  plan_count_ -= plans.size();
  std::erase_if(plans, [](const auto& other) { return other->outdated.load(); });
  plans.insert(plans.begin(), std::move(plan));
  plans.resize(std::min(plans.size(), most_plans_per_key));
  plan_count_ += plans.size();

  while (plan_count_ > most_plans) {
    plan_count_ -= entries_.back().plans.size();
    by_key_.erase(entries_.back().key);
    entries_.pop_back();
  }
}

std::shared_ptr<const RoutinePlan> PlanCache::find(const RoutineKey& routine, PlanFingerprint settings) {
  const std::lock_guard lock(mutex_);
  const auto found = routines_.find({routine, settings});
  return found != routines_.end() ? found->second : nullptr;
}

void PlanCache::add(const RoutineKey& routine, PlanFingerprint settings, std::shared_ptr<const RoutinePlan> plan) {
  const std::lock_guard lock(mutex_);
  routines_[{routine, settings}] = std::move(plan);
}

void PlanCache::clear() {
  const std::lock_guard lock(mutex_);
  for (const Entry& entry : entries_) {
    for (const auto& plan : entry.plans) plan->outdated = true;
  }
  for (const auto& [key, plan] : routines_) plan->outdated = true;
  by_key_.clear();
  entries_.clear();
  routines_.clear();
  plan_count_ = 0;
}

}  // namespace firn::engine
