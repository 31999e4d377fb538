// A Domain is all that one token guards: a partition of every partitioned table, or one shared table. It also keeps
// what commits leave behind there for older snapshots. Unless noted, the caller holds the token exclusively.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "common/ids.hpp"
#include "storage/transaction/commit_marks.hpp"
#include "storage/transaction/stamp.hpp"
#include "storage/transaction/token.hpp"

namespace firn::storage {

struct Version;

class alignas(64) Domain {
 public:
  Domain(uint64_t rank, std::optional<PartitionId> partition) : rank(rank), partition(partition) {}

  // Links a copy of a committed change into its rows' chains. The caller counts its memory.
  void keep_version(const Version& change, Stamp commit);
  // The kept versions in commit order, along Version::next.
  const Version* oldest_version() const { return oldest_version_; }
  // Runs `action`, and then destroys it, once no snapshot is older than `stamp`.
  void retire(Stamp stamp, std::function<void()> action);

  // May be asked without the token.
  bool has_garbage() const { return has_garbage_.load(std::memory_order_relaxed); }
  // Frees what no snapshot can see, and returns true if it stopped only because it had freed `limit` versions.
  bool collect(Stamp horizon, size_t limit);

  const uint64_t rank;                         // Tokens are waited for only in ascending order of this.
  const std::optional<PartitionId> partition;  // None for a shared table.
  Token token;
  CommitMarks commits;

 private:
  struct Retired {
    Stamp stamp;
    std::function<void()> action;
  };

  void run_retired(Stamp horizon);

  std::atomic<bool> has_garbage_ = false;
  Version* oldest_version_ = nullptr;
  Version* newest_version_ = nullptr;
  std::vector<Retired> retired_;
};

// Owns all domains. That of a dropped table is reused and never freed, so a transaction can remember a token without
// keeping its table alive. Any thread may call.
class Domains {
 public:
  explicit Domains(uint16_t partition_count);

  uint16_t partition_count() const { return static_cast<uint16_t>(partitions_.size()); }
  Domain& partition(PartitionId id) const { return *partitions_[raw(id)]; }
  Domain& lease();
  void give_back(Domain& domain);
  std::vector<Domain*> with_garbage() const;

 private:
  std::vector<std::unique_ptr<Domain>> partitions_;
  mutable std::mutex mutex_;
  std::vector<std::unique_ptr<Domain>> shared_;
  std::vector<Domain*> unused_;
};

}  // namespace firn::storage
