#include "storage/replication/replica.hpp"

#include "common/assert.hpp"
#include "common/error.hpp"
#include "storage/archive/base_copy.hpp"
#include "storage/durability/encoding.hpp"
#include "storage/log/log_format.hpp"
#include "storage/store_state.hpp"

namespace firn::storage {
namespace {

SqlError cannot_follow(SqlError error) {
  return std::move(error).hint(
      "Nothing in the standby's data directory has been overwritten. Start it without --standby-of to read what only "
      "it has, or move it away and start the standby on an empty one.");
}

}  // namespace

Replica::Replica(Store& store) : store_(*store.state_) {}

bool Replica::is_standby() const { return store_.is_standby(); }
Lsn Replica::appended_lsn() const { return store_.log->appended_lsn(); }
Lsn Replica::durable_lsn() const { return store_.log->durable_lsn(); }
Lsn Replica::replayed_lsn() const { return store_.replayed_lsn; }
Lineage Replica::lineage() const { return store_.lineage.get(); }
void Replica::keep_log(uint64_t size_bytes) { store_.log_kept_for_standbys_bytes = size_bytes; }

LogTail Replica::admit_standby(const History& history, Lsn end) {
  const History own = lineage().history;
  if (history.system_id() != own.system_id()) {
    throw cannot_follow({SqlState::ObjectNotInPrerequisiteState, "the standby holds another database system"});
  }
  // A primary sends only what is durable, so no copy of its log is longer than that. A standby's may just be behind.
  const Lsn common_end = std::min(own.divergence(history).value_or(end), is_standby() ? end : durable_lsn());
  if (common_end < end) {
    throw cannot_follow(
        SqlError(SqlState::ObjectNotInPrerequisiteState, "the standby's history has diverged from the primary's")
            .detail(
                "The logs agree up to {}, and the standby's goes on to {}. It is on timeline {}, the primary on {}.",
                lsn_text(common_end), lsn_text(end), history.branches.size(), own.branches.size()));
  }
  expect_standby();
  return {store_.directory.files(), store_.directory.log_path(), end};
}

void Replica::expect_standby() { store_.lineage.note_standby(); }

Replica::CopyPoint Replica::begin_copy() {
  store_.sequences.begin_checkpoint();
  return {store_.applied_lsn(), lineage().history};
}

void Replica::write_copy(const CopyPoint& point, std::span<const uint64_t> held,
                         FunctionRef<void(std::string_view)> emit) const {
  write_base_copy(store_, point.lsn, point.history, held, emit);
}

void Replica::follow(const History& history) { store_.lineage.adopt(history, Role::Standby); }

void Replica::append(Lsn start, std::string_view records) {
  check_stored(is_standby() && start == appended_lsn(), "position in the primary's log");
  while (!records.empty()) {
    const std::optional<std::string_view> record = take_record(records);
    check_stored(record.has_value(), "size of a record");
    store_.log->append(*record);
  }
  store_.log->request_flush(appended_lsn());
}

void Replica::branch() {
  FIRN_ASSERT(replayed_lsn() == appended_lsn());
  store_.lineage.promote(appended_lsn());
  store_.standby = false;
}

// The position is read first, so whoever sees the stamp sees all records up to there.
Lsn Replica::oldest_read_lsn() {
  const Lsn replayed = replayed_lsn();
  const Moment now{store_.timeline.now(), replayed};
  const Stamp horizon = store_.timeline.horizon();
  if (horizon >= awaits_snapshots_.stamp) oldest_read_ = std::exchange(awaits_snapshots_, now).lsn;
  if (horizon >= now.stamp) oldest_read_ = now.lsn;
  return oldest_read_;
}

// The stamp is read first, so the deletes behind all vacancies up to there lie before the position.
void Replica::protect_readers(std::optional<Lsn> oldest_read) {
  Timeline& timeline = store_.timeline;
  if (!oldest_read) return timeline.set_reuse_horizon(Stamp::Latest);
  if (*oldest_read >= awaits_standbys_.lsn) {
    timeline.set_reuse_horizon(awaits_standbys_.stamp);
    awaits_standbys_ = {timeline.now(), appended_lsn()};
  } else if (timeline.reuse_horizon() == Stamp::Latest) {
    timeline.set_reuse_horizon({});
  }
}

}  // namespace firn::storage
