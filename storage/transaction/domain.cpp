#include "storage/transaction/domain.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "storage/memory/data_memory.hpp"
#include "storage/transaction/version.hpp"

namespace firn::storage {
namespace {

// Shared tables rank below partitions. They are mostly read, so taking one out of order nearly always succeeds, and it
// does not put any partition out of order.
constexpr uint64_t first_partition_rank = uint64_t{1} << 32;

}  // namespace

void Domain::keep_version(const Version& change, Stamp commit) {
  auto* version = static_cast<Version*>(std::memcpy(::operator new(change.size_bytes()), &change, change.size_bytes()));
  version->link(commit);
  (oldest_version_ == nullptr ? oldest_version_ : newest_version_->next) = version;
  newest_version_ = version;
  has_garbage_.store(true, std::memory_order_relaxed);
}

void Domain::retire(Stamp stamp, std::function<void()> action) {
  retired_.push_back({stamp, std::move(action)});
  has_garbage_.store(true, std::memory_order_relaxed);
}

bool Domain::collect(Stamp horizon, size_t limit) {
  const auto has_more = [&] { return oldest_version_ != nullptr && oldest_version_->stamp <= horizon; };
  size_t freed_bytes = 0;
  for (; has_more() && limit > 0; --limit) {
    Version* version = std::exchange(oldest_version_, oldest_version_->next);
    freed_bytes += version->size_bytes();
    version->unlink();
    version->forget();
    ::operator delete(version);
  }
  if (freed_bytes > 0) data_memory::remove_versions(freed_bytes);
  if (has_more()) return true;
  // Only now, since those versions may have referred to what is retired.
  if (!retired_.empty()) run_retired(horizon);
  has_garbage_.store(oldest_version_ != nullptr || !retired_.empty(), std::memory_order_relaxed);
  return false;
}

void Domain::run_retired(Stamp horizon) {
  const auto is_due = [horizon](const Retired& retired) { return retired.stamp <= horizon; };
  if (std::ranges::none_of(retired_, is_due)) return;
  // An action may retire more.
  for (Retired& retired : std::exchange(retired_, {})) {
    if (is_due(retired)) {
      retired.action();
    } else {
      retired_.push_back(std::move(retired));
    }
  }
}

Domains::Domains(uint16_t partition_count) {
  for (uint16_t number = 0; number < partition_count; ++number) {
    partitions_.push_back(std::make_unique<Domain>(first_partition_rank + number, PartitionId{number}));
  }
}

Domain& Domains::lease() {
  std::lock_guard lock(mutex_);
  if (unused_.empty()) return *shared_.emplace_back(std::make_unique<Domain>(shared_.size(), std::nullopt));
  Domain* domain = unused_.back();
  unused_.pop_back();
  return *domain;
}

void Domains::give_back(Domain& domain) {
  std::lock_guard lock(mutex_);
  unused_.push_back(&domain);
}

std::vector<Domain*> Domains::with_garbage() const {
  std::vector<Domain*> found;
  std::lock_guard lock(mutex_);
  for (const auto* domains : {&partitions_, &shared_}) {
    for (const auto& domain : *domains) {
      if (domain->has_garbage()) found.push_back(domain.get());
    }
  }
  return found;
}

}  // namespace firn::storage
