#include "server/replication/follower.hpp"

#include <pthread.h>
#include <spdlog/spdlog.h>

#include "engine/replication/replication.hpp"
#include "engine/session/interrupts.hpp"
#include "server/replication/backup.hpp"
#include "server/replication/source_link.hpp"
#include "storage/archive/restore.hpp"

namespace firn::server {
namespace {

constexpr const char* standby_name = "standby";
constexpr std::chrono::milliseconds reconnect_pause(200);

// Whether another try can succeed without anyone's doing.
bool may_pass(const Diagnostic& failure) {
  return failure.state == SqlState::ConnectionFailure || failure.state == SqlState::AdminShutdown;
}

// A source that is down for an hour should not fill the log with the same line.
void log_once(const Diagnostic& failure, std::string& last) {
  std::string text = failure.message;
  for (const std::string& advice : {failure.detail, failure.hint}) text += advice.empty() ? "" : " | " + advice;
  if (std::exchange(last, text) == text) return;
  spdlog::log(may_pass(failure) ? spdlog::level::warn : spdlog::level::err, "cannot follow the primary, trying on: {}",
              text);
}

void fetch_first_copy(const std::string& directory, const std::string& source, int64_t timeout_ms) {
  const Alarm alarm(true);
  for (std::string last_failure;; alarm.sleep(reconnect_pause)) {
    try {
      storage::ArchiveWriter archive(storage::incoming_path_in(directory));
      SourceLink link(alarm, timeout_ms, source, standby_name, [](FunctionRef<void()> step) { step(); });
      spdlog::info("copying the data of {} port {}", link.host(), link.port());
      fetch_base_copy(link, archive, true);
      return;
    } catch (const SqlError& error) {
      if (!may_pass(error.diagnostic())) throw;
      log_once(error.diagnostic(), last_failure);
    }
  }
}

}  // namespace

void prepare_data_directory(const std::string& directory, const std::optional<std::string>& source,
                            int64_t timeout_ms) {
  if (source) check_conninfo(*source);
  const std::unique_ptr<File> lock = storage::lock_directory(system_files(), directory);
  storage::install_incoming_copy(directory);
  if (!source || storage::holds_data(directory)) return;
  fetch_first_copy(directory, *source, timeout_ms);
  storage::install_incoming_copy(directory);
}

Follower::Follower(engine::Engine& engine, std::string conninfo, std::string data_directory)
    : engine_(engine),
      replication_(engine.replication()),
      conninfo_(std::move(conninfo)),
      data_directory_(std::move(data_directory)) {
  std::future<void> admitted;
  if (replication_.replica().lineage().role != storage::Role::Standby) {
    spdlog::info("this data directory is not a standby's, so the server starts once the primary has admitted it");
    admitted = admission_.emplace().get_future();
  }
  thread_ = std::jthread([this] { run(); });
  if (!admitted.valid()) return;
  try {
    for (const Alarm signals(true); admitted.wait_for(reconnect_pause) != std::future_status::ready;) signals.check();
    admitted.get();
  } catch (...) {
    alarm_.stop();
    throw;
  }
}

Follower::~Follower() { alarm_.stop(); }

void Follower::run() {
  ::pthread_setname_np(::pthread_self(), "firn-follower");
  try {
    while (!replication_.is_promoting()) {
      try {
        follow();
        break;
      } catch (const std::exception&) {
        replication_.set_source(std::nullopt);
        const Diagnostic failure = diagnose(std::current_exception());
        if (admission_ && !may_pass(failure)) return admission_->set_exception(std::current_exception());
        log_once(failure, last_failure_);
        alarm_.sleep(may_pass(failure) ? reconnect_pause : 10 * reconnect_pause);
      }
    }
  } catch (const Stopped&) {
    spdlog::debug("no longer following the primary");
  }
  replication_.set_source(std::nullopt);
}

void Follower::follow() {
  SourceLink link(alarm_, replication_.options().receiver_timeout_ms, conninfo_, standby_name,
                  [this](FunctionRef<void()> step) { engine_.without_fork(step); });
  const storage::Lineage own = replication_.replica().lineage();
  std::string request;
  ByteWriter out(request);
  out.put(own.node_id);
  out.put(replication_.replica().appended_lsn());
  own.history.encode(out);
  link.send(PacketKind::Follow, request);

  const Packet answer = link.receive();
  if (answer.kind != PacketKind::Admitted) Link::fail_unexpected(answer);
  ByteReader in(answer.body);
  const bool is_log_kept = in.get<uint8_t>() != 0;
  if (!replication_.follow(storage::History::decode(in))) return;
  if (admission_) std::exchange(admission_, std::nullopt)->set_value();
  if (is_log_kept) return stream(link);

  spdlog::warn("the primary's log has moved on, so its data is copied again; a larger wal_keep_size avoids that");
  storage::ArchiveWriter archive(storage::incoming_path_in(data_directory_));
  fetch_base_copy(link, archive, true);
  has_new_copy_ = true;
}

void Follower::stream(SourceLink& link) {
  const engine::Replication::Watch watch(replication_, [this] { alarm_.ring(); });
  engine::SourceStatus source{link.host(), link.port(), replication_.replica().appended_lsn()};
  spdlog::info("following {} port {} from {}", source.host, source.port, storage::lsn_text(source.start));
  last_failure_.clear();
  std::optional<engine::StandbyProgress> reported;
  while (!replication_.is_promoting()) {
    const std::optional<Packet> packet = link.poll();
    if (packet) {
      if (packet->kind != PacketKind::Log && packet->kind != PacketKind::Heartbeat) Link::fail_unexpected(*packet);
      ByteReader in(packet->body);
      source.end = in.get<Lsn>();
      source.heard_at = engine::now_as_timestamp();
      replication_.set_source(source);
      if (packet->kind == PacketKind::Log) {
        const auto start = in.get<Lsn>();
        const auto flushed_at = in.get<int64_t>();
        replication_.receive(start, packet->body.substr(2 * sizeof(Lsn) + sizeof flushed_at), flushed_at);
      }
    }
    // That the log has been written but not yet flushed is not worth a packet.
    const engine::StandbyProgress progress = replication_.progress();
    if (reported) reported->written = progress.written;
    if (progress != reported || link.is_heartbeat_due()) {
      link.send(PacketKind::Progress, {reinterpret_cast<const char*>(&progress), sizeof progress});
      reported = progress;
    } else if (!packet) {
      link.wait();
    }
  }
}

}  // namespace firn::server
