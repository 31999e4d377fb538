// The plans made for one version of a catalog, shared by all its sessions. Any thread inside the fork gate may call.
#pragma once

#include <list>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "common/ids.hpp"
#include "common/types/type.hpp"
#include "engine/threads/fork_gate.hpp"

namespace firn::engine {

struct Plan;
struct RoutinePlan;

// A routine, or the nth action of a table for one kind of row change. A plan keeps its definition alive, so that the
// address names one version of it even while a statement changes the catalog.
struct RoutineKey {
  const void* definition;
  uint8_t change = 0;
  bool is_trigger = false;
  size_t number = 0;
  std::vector<TypeId> types;  // Of a polymorphic routine.

  auto operator<=>(const RoutineKey&) const = default;
};

// Sessions for which it is equal can share their plans. Privileges are checked when a plan is made, so the role is
// compared as it is: a client could choose settings that make a hash come out the same.
struct PlanFingerprint {
  uint64_t settings = 0;
  ObjectId role = ObjectId::None;
  int32_t temporary_schema = 0;
  auto operator<=>(const PlanFingerprint&) const = default;
};

class PlanCache {
 public:
  // Several plans may have one key, if they differ in their fixed literals.
  std::shared_ptr<const Plan> find(const std::string& key, FunctionRef<bool(const Plan&)> suits);
  void add(const std::string& key, std::shared_ptr<const Plan> plan);

  std::shared_ptr<const RoutinePlan> find(const RoutineKey& routine, PlanFingerprint settings);
  void add(const RoutineKey& routine, PlanFingerprint settings, std::shared_ptr<const RoutinePlan> plan);

  // Also marks the plans as outdated, for the sessions that hold one.
  void clear();

 private:
  struct Entry {
    std::string key;
    std::vector<std::shared_ptr<const Plan>> plans;  // Newest first.
  };

  ForkSafeMutex mutex_;
  std::list<Entry> entries_;  // Most recently used first.
  std::unordered_map<std::string_view, std::list<Entry>::iterator> by_key_;
  size_t plan_count_ = 0;
  std::map<std::pair<RoutineKey, PlanFingerprint>, std::shared_ptr<const RoutinePlan>> routines_;
};

}  // namespace firn::engine
