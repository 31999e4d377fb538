#include "engine/replication/replication.hpp"

#include <algorithm>

#include "engine/replication/replay.hpp"
#include "engine/services.hpp"
#include "engine/session/identity.hpp"
#include "engine/snapshot/child_process.hpp"

namespace firn::engine {

Replication::Watch::Watch(Replication& replication, std::function<void()> wake)
    : replication_(replication), wake_(std::move(wake)) {
  const std::lock_guard lock(replication_.mutex_);
  replication_.watches_.push_back(&wake_);
}

Replication::Watch::~Watch() {
  const std::lock_guard lock(replication_.mutex_);
  std::erase(replication_.watches_, &wake_);
}

Replication::Replication(Services& services)
    : services_(services),
      replica_(services.store),
      opened_at_(replica_.durable_lsn()),
      standbys_(replica_, [this] { announce_safe(); }),
      in_recovery_(replica_.is_standby()) {
  configure(services.settings.values());
  times_.note(opened_at_, now_as_timestamp());
  if (in_recovery()) replay_ = std::make_unique<Replay>(services, *this);
  services.store.on_durable([this](Lsn end) { on_flush(end); });
}

Replication::~Replication() { services_.store.on_durable({}); }

void Replication::configure(const SettingValues& settings) {
  replica_.keep_log(settings.wal_keep_size_bytes);
  standbys_.configure(StandbyNames::parse(settings.synchronous_standby_names), settings.max_wal_senders);
  const std::lock_guard lock(mutex_);
  options_ = {settings.wal_sender_timeout_ms, settings.wal_receiver_timeout_ms, settings.max_standby_streaming_delay_ms,
              settings.hot_standby_feedback};
}

Replication::Options Replication::options() const {
  const std::lock_guard lock(mutex_);
  return options_;
}

Lsn Replication::safe_lsn() const { return std::min(replica_.durable_lsn(), standbys_.confirmed_lsn()); }

void Replication::on_safe(std::function<void(Lsn)> listener) {
  const std::lock_guard lock(mutex_);
  listener_ = std::move(listener);
}

// The replies come first: they are what clients wait for.
void Replication::on_flush(Lsn end) {
  announce_safe();
  in_recovery() ? replay_->wake() : times_.note(end, now_as_timestamp());
  wake_watches();
}

void Replication::announce_safe() {
  const std::lock_guard lock(mutex_);
  if (listener_) listener_(safe_lsn());
}

void Replication::wake_watches() {
  const std::lock_guard lock(mutex_);
  for (const std::function<void()>* wake : watches_) (*wake)();
}

ObjectId Replication::authorize(std::string_view user) const {
  const ForkGate::Inside inside(services_.gate);
  const sql::ClusterRef cluster = services_.databases.cluster();
  const sql::RoleDef& role = role_that_logs_in(*cluster, user);
  if (role.superuser || role.replication) return role.id;
  throw SqlError(SqlState::InsufficientPrivilege, "role \"{}\" may not connect as a standby or take a backup", user)
      .hint("Give it the attribute with ALTER ROLE ... REPLICATION.");
}

void Replication::copy(std::span<const uint64_t> held_blocks, FunctionRef<void(std::string_view)> emit,
                       FunctionRef<void()> while_waiting) {
  std::optional<storage::Replica::CopyPoint> point;
  const auto write = [&](const Channel& parent, const std::atomic<bool>&) {
    replica_.write_copy(point.value(), held_blocks, [&](std::string_view part) { parent.send(part); });
    parent.send({});
  };
  std::unique_ptr<ChildProcess> child;
  // A long statement may leave no moment at which to fork.
  for (; !point; while_waiting()) {
    child = ChildProcess::start(services_.gate, [&] { point = replica_.begin_copy(); }, write);
    if (!point) std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }
  if (!child) throw SqlError(SqlState::OutOfMemory, "could not fork a snapshot for the copy");
  services_.store.wait_durable(point->lsn);
  while (const std::optional<std::string> part = child->channel().receive(while_waiting)) {
    if (part->empty()) return;
    emit(*part);
  }
  throw SqlError(SqlState::SystemError, "snapshot process {} has ended before the copy was whole", child->pid());
}

void Replication::hand_over() {
  services_.maintenance.stop();
  const Lsn end = replica_.appended_lsn();
  services_.store.wait_durable(end);
  const auto is_behind = [end](const StandbyStatus& standby) {
    return standby.follows() && standby.progress.flushed < end;
  };
  const Clock::time_point deadline = Clock::now() + std::chrono::seconds(5);
  while (std::ranges::any_of(standbys_.list(), is_behind) && Clock::now() < deadline)
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
}

bool Replication::follow(const storage::History& history) {
  const std::lock_guard lock(receiving_);
  if (!is_promoting_) replica_.follow(history);
  return !is_promoting_;
}

bool Replication::receive(Lsn start, std::string_view records, int64_t flushed_at) {
  const std::lock_guard lock(receiving_);
  if (is_promoting_) return false;
  times_.note(Lsn{raw(start) + records.size()}, flushed_at);
  replica_.append(start, records);
  return true;
}

StandbyProgress Replication::progress() {
  // In this order, none can have overtaken the next.
  const Lsn oldest_read = std::min(replica_.oldest_read_lsn(), standbys_.oldest_read_lsn());
  const Lsn replayed = replica_.replayed_lsn();
  const Lsn flushed = replica_.durable_lsn();
  return {replica_.appended_lsn(), flushed, replayed, options().gives_feedback ? oldest_read : Standbys::everything};
}

void Replication::set_source(std::optional<SourceStatus> source) {
  const std::lock_guard lock(mutex_);
  source_ = std::move(source);
}

std::optional<SourceStatus> Replication::source() const {
  const std::lock_guard lock(mutex_);
  return source_;
}

void Replication::promote() {
  {
    const std::lock_guard lock(receiving_);
    if (!in_recovery() || is_promoting_.exchange(true)) return;
  }
  replay_->wake();
  wake_watches();
}

void Replication::note_replayed() {
  if (const Lsn replayed = replica_.replayed_lsn(); replayed > opened_at_) replay_time_ = times_.time_of(replayed);
  wake_watches();
}

void Replication::note_promoted() {
  in_recovery_ = false;
  wake_watches();
}

}  // namespace firn::engine
