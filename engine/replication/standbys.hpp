// The standbys and backups that are connected to this server, and how far the synchronous ones have confirmed the log.
// Any thread may call, but no forked child.
#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>

#include "common/ids.hpp"
#include "engine/settings/standby_names.hpp"

namespace firn::storage {
class Replica;
}

namespace firn::engine {

// How far a standby has come, by its own account.
struct StandbyProgress {
  Lsn written{};
  Lsn flushed{};
  Lsn replayed{};
  Lsn oldest_read{};  // Its readers may see rows that were deleted after this. The highest position, if it does not
                      // say.

  bool operator==(const StandbyProgress&) const = default;
};

// A row of pg_stat_replication. Times are timestamptz values.
struct StandbyStatus {
  enum class State : uint8_t { Startup, Backup, Catchup, Streaming };

  bool follows() const { return state >= State::Catchup; }

  ObjectId role{};
  std::string application_name;
  std::string client_address;  // Empty for a Unix socket.
  int32_t client_port = 0;
  int64_t connected_at = 0;
  State state = State::Startup;
  uint64_t node_id = 0;
  Lsn sent{};
  StandbyProgress progress;
  int64_t replied_at = 0;
  // These three are found by list().
  size_t priority = 0;
  bool is_synchronous = false;
  bool is_in_quorum = false;
};

class Standbys {
 public:
  static constexpr Lsn everything{UINT64_MAX};

  // One connection's place in the list.
  class Seat {
   public:
    // Throws 53300 if all are taken.
    Seat(Standbys& standbys, StandbyStatus status);
    Seat(const Seat&) = delete;
    ~Seat();

    // False if the same standby has connected again since. This connection then counts no more.
    bool update(const StandbyStatus& status);

   private:
    friend class Standbys;

    Standbys& standbys_;
    StandbyStatus status_;
    bool is_superseded_ = false;
  };

  // `on_confirmed` runs when confirmed_lsn() has risen.
  Standbys(storage::Replica& replica, std::function<void()> on_confirmed)
      : replica_(replica), on_confirmed_(std::move(on_confirmed)) {}

  void configure(StandbyNames names, size_t max_seats);
  // No reply that may show a later commit can leave.
  Lsn confirmed_lsn() const { return confirmed_.load(std::memory_order_acquire); }
  // For synchronous_commit = remote_apply: this position counts as confirmed only once it has been replayed.
  void await_replay(Lsn lsn);
  Lsn oldest_read_lsn() const;
  std::vector<StandbyStatus> list() const;

 private:
  std::vector<const Seat*> synchronous_seats() const;
  std::optional<Lsn> find_oldest_read() const;
  void take_stock();

  storage::Replica& replica_;
  const std::function<void()> on_confirmed_;
  mutable std::mutex mutex_;
  StandbyNames names_;
  size_t max_seats_ = 0;
  std::vector<Seat*> seats_;  // Oldest first.
  Lsn flushed_{};             // By enough of them, as is the next.
  Lsn replayed_{};
  Lsn awaited_replay_{};
  alignas(64) std::atomic<Lsn> confirmed_ = everything;
};

}  // namespace firn::engine
