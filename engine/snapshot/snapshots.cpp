#include "engine/snapshot/snapshots.hpp"

#include <algorithm>

#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "engine/snapshot/snapshot.hpp"

namespace firn::engine {

std::shared_ptr<Snapshot> Snapshots::fork(SessionState& session, bool is_shared) {
  {
    const std::lock_guard lock(mutex_);
    std::erase_if(all_, [](const auto& snapshot) { return snapshot.expired(); });
    if (std::cmp_greater_equal(all_.size() + forking_, services_.configuration.current()->values().max_snapshots))
      return nullptr;
    ++forking_;
  }
  std::shared_ptr<Snapshot> snapshot = Snapshot::fork(session, is_shared);
  const std::lock_guard lock(mutex_);
  --forking_;
  if (snapshot) all_.push_back(snapshot);
  return snapshot;
}

std::shared_ptr<Snapshot> Snapshots::shared(SessionState& session, Clock::duration max_age, bool wanted) {
  {
    const std::lock_guard lock(mutex_);
    const auto found = shared_.find(session.database->id());
    if (found != shared_.end() && found->second->serves(session, max_age) && (wanted || !found->second->is_busy())) {
      if (wanted) found->second->keep_for(max_age);
      return found->second;
    }
    if (!wanted) return nullptr;
    if (found != shared_.end()) shared_.erase(found);
  }
  std::shared_ptr<Snapshot> snapshot = fork(session, true);
  if (!snapshot) return nullptr;
  snapshot->keep_for(max_age);
  const std::lock_guard lock(mutex_);
  return shared_[session.database->id()] = std::move(snapshot);
}

void Snapshots::drop_expired() {
  const std::lock_guard lock(mutex_);
  std::erase_if(shared_, [](const auto& entry) { return entry.second->has_expired(); });
}

uint64_t Snapshots::fit_into(uint64_t room_bytes) {
  // A younger one has had no time to grow, and most never get older.
  constexpr std::chrono::milliseconds measured_from(500);
  std::vector<std::pair<uint64_t, std::shared_ptr<Snapshot>>> costs;
  {
    const std::lock_guard lock(mutex_);
    for (const auto& entry : all_) {
      auto snapshot = entry.lock();
      if (snapshot && Clock::now() - snapshot->info().forked_at > measured_from)
        costs.emplace_back(0, std::move(snapshot));
    }
  }
  uint64_t total_bytes = 0;
  {
    const ForkGate::Outside outside(services_.gate);
    for (auto& [size_bytes, snapshot] : costs) total_bytes += size_bytes = snapshot->private_bytes();
  }
  std::ranges::sort(costs);
  for (; total_bytes > room_bytes; costs.pop_back()) {
    costs.back().second->end_for_lack_of_memory();
    total_bytes -= costs.back().first;
  }
  return total_bytes;
}

std::vector<SnapshotInfo> Snapshots::list() {
  const std::lock_guard lock(mutex_);
  std::vector<SnapshotInfo> infos;
  for (const auto& entry : all_) {
    if (const auto snapshot = entry.lock(); snapshot && snapshot->is_alive()) infos.push_back(snapshot->info());
  }
  return infos;
}

}  // namespace firn::engine
