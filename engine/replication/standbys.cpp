#include "engine/replication/standbys.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "storage/replication/replica.hpp"

namespace firn::engine {

Standbys::Seat::Seat(Standbys& standbys, StandbyStatus status) : standbys_(standbys), status_(std::move(status)) {
  const std::lock_guard lock(standbys_.mutex_);
  if (standbys_.seats_.size() >= standbys_.max_seats_) {
    throw SqlError(SqlState::TooManyConnections, "too many standbys and backups: max_wal_senders is {}",
                   standbys_.max_seats_);
  }
  standbys_.seats_.push_back(this);
}

Standbys::Seat::~Seat() {
  const std::lock_guard lock(standbys_.mutex_);
  std::erase(standbys_.seats_, this);
  standbys_.take_stock();
}

// After a cut link the old connection lingers until it times out, and must not confirm a commit a second time.
bool Standbys::Seat::update(const StandbyStatus& status) {
  const std::lock_guard lock(standbys_.mutex_);
  if (is_superseded_) return false;
  if (status.follows() && !status_.follows()) {
    std::erase_if(standbys_.seats_, [&](Seat* other) {
      return other->is_superseded_ = other->status_.follows() && other->status_.node_id == status.node_id;
    });
  }
  status_ = status;
  standbys_.take_stock();
  return true;
}

void Standbys::configure(StandbyNames names, size_t max_seats) {
  const std::lock_guard lock(mutex_);
  // What was committed without a standby has been acknowledged, and need not hold up its readers now.
  if (names_.count == 0) flushed_ = replayed_ = replica_.durable_lsn();
  names_ = std::move(names);
  max_seats_ = max_seats;
  take_stock();
}

void Standbys::await_replay(Lsn lsn) {
  if (confirmed_lsn() == everything) return;
  const std::lock_guard lock(mutex_);
  awaited_replay_ = std::max(awaited_replay_, lsn);
  take_stock();
}

std::vector<const Standbys::Seat*> Standbys::synchronous_seats() const {
  const auto priority = [this](const Seat* seat) { return names_.priority_of(seat->status_.application_name); };
  std::vector<const Seat*> chosen;
  for (const Seat* seat : seats_) {
    if (seat->status_.state == StandbyStatus::State::Streaming && priority(seat) > 0) chosen.push_back(seat);
  }
  if (names_.is_quorum || chosen.size() <= names_.count) return chosen;
  std::ranges::stable_sort(chosen, {}, priority);
  chosen.resize(names_.count);
  return chosen;
}

std::optional<Lsn> Standbys::find_oldest_read() const {
  std::optional<Lsn> oldest;
  for (const Seat* seat : seats_) {
    const Lsn read = seat->status_.progress.oldest_read;
    if (seat->status_.follows() && read < oldest.value_or(everything)) oldest = read;
  }
  return oldest;
}

Lsn Standbys::oldest_read_lsn() const {
  const std::lock_guard lock(mutex_);
  return find_oldest_read().value_or(everything);
}

void Standbys::take_stock() {
  replica_.protect_readers(find_oldest_read());
  std::vector<const Seat*> seats = synchronous_seats();
  const auto reached_by_enough = [&](Lsn StandbyProgress::* position) {
    std::ranges::sort(seats, std::greater(), [&](const Seat* seat) { return seat->status_.progress.*position; });
    return seats[names_.count - 1]->status_.progress.*position;
  };
  if (names_.count > 0 && seats.size() >= names_.count) {
    flushed_ = std::max(flushed_, reached_by_enough(&StandbyProgress::flushed));
    replayed_ = std::max(replayed_, reached_by_enough(&StandbyProgress::replayed));
  }
  const Lsn confirmed = names_.count == 0 ? everything : replayed_ < awaited_replay_ ? replayed_ : flushed_;
  if (confirmed_.exchange(confirmed) < confirmed) on_confirmed_();
}

std::vector<StandbyStatus> Standbys::list() const {
  const std::lock_guard lock(mutex_);
  const std::vector<const Seat*> synchronous = synchronous_seats();
  std::vector<StandbyStatus> all;
  for (const Seat* seat : seats_) {
    StandbyStatus& status = all.emplace_back(seat->status_);
    status.priority = status.follows() ? names_.priority_of(status.application_name) : 0;
    (names_.is_quorum ? status.is_in_quorum : status.is_synchronous) = std::ranges::count(synchronous, seat) > 0;
  }
  return all;
}

}  // namespace firn::engine
