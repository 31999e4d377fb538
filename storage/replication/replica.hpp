// A store as one of several that share a history: what it offers to its standbys, and how it takes the log as one of
// them. A standby's log is its primary's, position for position. Any thread may call, unless noted.
#pragma once

#include <span>

#include "common/function_ref.hpp"
#include "storage/durability/lineage.hpp"
#include "storage/log/log_tail.hpp"
#include "storage/transaction/stamp.hpp"

namespace firn::storage {

class Store;
struct StoreState;

class Replica {
 public:
  struct CopyPoint {
    Lsn lsn{};
    History history;
  };

  explicit Replica(Store& store);

  // A forked child may ask these four.
  bool is_standby() const;
  Lsn appended_lsn() const;
  Lsn durable_lsn() const;
  // Zero unless the store was opened as a standby.
  Lsn replayed_lsn() const;
  Lineage lineage() const;

  // Checkpoints leave this much of the log, once the directory has been a standby or had one.
  void keep_log(uint64_t size_bytes);
  void expect_standby();
  // The log for a standby whose own has this history and end. Throws 55000 if that is no prefix of this one.
  LogTail admit_standby(const History& history, Lsn end);

  // A base copy is made like a checkpoint: begin while all other threads are stopped, fork, and write in the child.
  // Blocks whose checksums are among the sorted `held` are left out. It counts once the log is durable up to its point.
  CopyPoint begin_copy();
  void write_copy(const CopyPoint& point, std::span<const uint64_t> held,
                  FunctionRef<void(std::string_view)> emit) const;

  // On a standby, one thread at a time. The source has admitted it, and the records are whole and start at `start`.
  void follow(const History& history);
  void append(Lsn start, std::string_view records);
  // Makes it a primary, when all of the log has been applied.
  void branch();

  // A primary must not give the slot of a deleted row to a new one while a reader on a standby still sees the old.
  // These two are called again and again, each by one thread at a time, and lag by one call.
  // On a standby: all of its snapshots see the records up to here.
  Lsn oldest_read_lsn();
  // On a primary: the least that its standbys have reported, or nothing if there is none.
  void protect_readers(std::optional<Lsn> oldest_read);

 private:
  // A place in the order of commits, and one in the log.
  struct Moment {
    Stamp stamp{};
    Lsn lsn{};
  };

  StoreState& store_;
  Moment awaits_snapshots_;
  Lsn oldest_read_{};
  Moment awaits_standbys_;
};

}  // namespace firn::storage
