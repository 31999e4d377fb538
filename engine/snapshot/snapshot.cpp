#include "engine/snapshot/snapshot.hpp"

#include <poll.h>

#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "engine/snapshot/messages.hpp"
#include "engine/snapshot/snapshot_server.hpp"

namespace firn::engine {

std::shared_ptr<Snapshot> Snapshot::fork(SessionState& session, bool is_shared) {
  Services& services = session.services;
  auto snapshot = std::make_shared<Snapshot>();
  snapshot->is_shared_ = is_shared;
  snapshot->database_ = session.database->name();
  snapshot->catalog_id_ = session.catalog->id;
  bool catalog_is_newest = false;
  const auto prepare = [&] {
    snapshot->commits_ = services.commits;
    snapshot->lsn_ = services.store.newest_commit_lsn();
    snapshot->forked_at_ = Clock::now();
    catalog_is_newest = session.catalog->id == session.database->catalog_id();
  };
  snapshot->process_ = ChildProcess::start(
      services.gate, prepare,
      [&](const Channel& parent, const std::atomic<bool>& cancelled) { serve_queries(session, parent, cancelled); });
  // DDL that slipped in may have dropped tables that the session's catalog still names.
  return snapshot->process_ && catalog_is_newest ? snapshot : nullptr;
}

std::optional<std::string> Snapshot::exchange(SessionState& session, std::string_view request,
                                              FunctionRef<bool(std::string_view)> take_piece) {
  const ForkGate::Outside outside(session.services.gate);
  struct User {
    std::atomic<uint32_t>& users;
    ~User() { --users; }
  } const user{users_};
  ++users_;
  std::unique_lock turn(turn_, std::defer_lock);
  while (!turn.try_lock_for(std::chrono::milliseconds(10))) session.interrupts.check();

  ++queries_;
  process_->set_cancelled(false);
  if (!process_->channel().send(request)) return std::nullopt;
  const auto pass_on_interrupt = [&] {
    if (session.interrupts.is_cancelled() || Clock::now() > session.interrupts.deadline())
      process_->set_cancelled(true);
  };
  // After a failure the rest is still read, so that the next query does not take it for its own.
  std::exception_ptr failure;
  while (true) {
    std::optional<std::string> message = process_->channel().receive(pass_on_interrupt);
    try {
      if (!message || !take_piece(*message)) {
        if (!failure) return message;
        break;
      }
    } catch (...) {
      failure = std::current_exception();
      process_->set_cancelled(true);
    }
    pass_on_interrupt();
  }
  std::rethrow_exception(failure);
}

uint64_t Snapshot::run(SessionState& session, const Statement& statement, std::span<const Value> parameters,
                       RowBuffer& rows, std::vector<uint64_t>* counters) {
  session.reply_lsn = std::max(session.reply_lsn, lsn_);
  const bool with_catalog = !is_shared_ && std::exchange(catalog_id_, session.catalog->id) != session.catalog->id;
  RowBuffer piece;
  bool has_pieces = false;
  const std::optional<std::string> bytes =
      exchange(session, encode_request(session, statement, parameters, with_catalog), [&](std::string_view message) {
        if (!decode_piece(message, piece)) return false;
        if (!std::exchange(has_pieces, true)) rows.reset(piece.types());
        rows.pass_on(piece);
        if (!is_shared_) session.stream.pause_if_due();  // Others may be waiting for a shared one.
        return true;
      });
  session.interrupts.check();
  if (!bytes && lacked_memory_) {
    throw SqlError(SqlState::OutOfMemory, "out of memory")
        .detail("Snapshot process {} was ended to keep the server within firn.memory_limit.", process_->pid());
  }
  if (!bytes) {
    throw SqlError(SqlState::SerializationFailure, "snapshot process {} has ended", process_->pid())
        .hint("Run the transaction again.");
  }
  SnapshotReply reply = decode_reply(*bytes, has_pieces ? piece : rows);
  for (Diagnostic& notice : reply.notices) session.notice(std::move(notice));
  if (reply.error) throw SqlError(std::move(*reply.error));
  if (has_pieces) rows.splice(piece);
  if (counters != nullptr) *counters = std::move(reply.counters);
  session.reused = std::move(reply.reused);
  return reply.row_count;
}

void Snapshot::end_for_lack_of_memory() {
  lacked_memory_ = true;
  process_->kill();
}

SnapshotInfo Snapshot::info() const {
  return {process_->pid(), is_shared_, database_, forked_at_, process_->fork_time(), queries_};
}

bool Snapshot::is_alive() const {
  pollfd closed{process_->channel().socket(), POLLRDHUP, 0};
  return poll(&closed, 1, 0) == 0;
}

bool Snapshot::serves(const SessionState& session, Clock::duration max_age) const {
  return catalog_id_ == session.catalog->id &&
         (commits_ == session.services.commits || Clock::now() - forked_at_ < max_age) && is_alive();
}

void Snapshot::keep_for(Clock::duration max_age) {
  constexpr std::chrono::seconds idle_time(2);
  keep_until_ = std::max({keep_until_.load(), forked_at_ + max_age, Clock::now() + idle_time});
}

}  // namespace firn::engine
