#include "server/replication/senders.hpp"

#include <algorithm>
#include <thread>

#include <pthread.h>
#include <spdlog/spdlog.h>

#include "engine/replication/replication.hpp"
#include "engine/session/interrupts.hpp"
#include "server/replication/client_link.hpp"

namespace firn::server {
namespace {

using engine::StandbyStatus;

class Sender {
 public:
  Sender(engine::Replication& replication, ClientLink& link, const Alarm& alarm, StandbyStatus status)
      : replication_(replication),
        replica_(replication.replica()),
        link_(link),
        alarm_(alarm),
        status_(std::move(status)),
        seat_(replication.standbys(), status_) {}

  void serve() {
    Packet request = link_.receive();
    if (request.kind == PacketKind::Follow) {
      if (follow(ByteReader(request.body))) return;
      request = link_.receive();
    }
    if (request.kind != PacketKind::Copy) Link::fail_unexpected(request);
    copy(ByteReader(request.body));
  }

 private:
  void copy(ByteReader request) {
    if (request.get<uint8_t>() != 0) replica_.expect_standby();
    std::vector<uint64_t> held;
    while (!request.at_end()) held.push_back(request.get<uint64_t>());
    std::ranges::sort(held);
    status_.state = StandbyStatus::State::Backup;
    seat_.update(status_);
    spdlog::info("sending a base copy to \"{}\"", status_.application_name);
    replication_.copy(held, [this](std::string_view part) { link_.send(PacketKind::Part, part); }, [this] { beat(); });
    link_.send(PacketKind::Copied, {});
  }

  // False if the log does not reach back far enough.
  bool follow(ByteReader request) {
    status_.node_id = request.get<uint64_t>();
    const auto end = request.get<Lsn>();
    const bool was_standby = replica_.is_standby();
    const storage::History history = replica_.lineage().history;
    storage::LogTail log = replica_.admit_standby(storage::History::decode(request), end);
    const bool is_kept = log.is_kept();
    std::string answer(1, is_kept ? 1 : 0);
    ByteWriter out(answer);
    history.encode(out);
    link_.send(PacketKind::Admitted, answer);
    if (!is_kept) return false;

    spdlog::info("standby \"{}\" follows from {}", status_.application_name, storage::lsn_text(end));
    status_.state = StandbyStatus::State::Catchup;
    status_.sent = end;
    stream(log, was_standby ? &history : nullptr);
    return true;
  }

  // Ends when the standby has connected again, or has to because the history is no longer the one that it was told.
  void stream(storage::LogTail& log, const storage::History* history) {
    const engine::Replication::Watch watch(replication_, [this] { alarm_.ring(); });
    const Lsn caught_up_at = replica_.durable_lsn();
    while (true) {
      while (const std::optional<Packet> packet = link_.poll()) take_progress(*packet);
      if (status_.sent >= caught_up_at) status_.state = StandbyStatus::State::Streaming;
      const Lsn end = replica_.durable_lsn();
      if (!seat_.update(status_) || (history != nullptr && *history != replica_.lineage().history)) return;
      if (log.position() < end) {
        send_log(log, end);
      } else {
        beat();
        link_.wait();
      }
    }
  }

  void send_log(storage::LogTail& log, Lsn end) {
    const Lsn start = log.position();
    const std::string_view records = log.read();
    const int64_t flushed_at = replication_.times().time_of(log.position());
    std::string head;
    ByteWriter out(head);
    out.put(end);
    out.put(start);
    out.put(flushed_at != 0 ? flushed_at : engine::now_as_timestamp());
    link_.send(PacketKind::Log, head, records);
    status_.sent = log.position();
  }

  void take_progress(const Packet& packet) {
    if (packet.kind != PacketKind::Progress) Link::fail_unexpected(packet);
    const auto progress = ByteReader(packet.body).get<engine::StandbyProgress>();
    if (std::max({progress.written, progress.flushed, progress.replayed}) > status_.sent)
      throw SqlError(SqlState::ProtocolViolation, "the standby confirms more of the log than it was sent");
    status_.progress = progress;
    status_.replied_at = engine::now_as_timestamp();
  }

  void beat() {
    alarm_.check();
    if (!link_.is_heartbeat_due()) return;
    std::string end;
    ByteWriter(end).put(replica_.durable_lsn());
    link_.send(PacketKind::Heartbeat, end);
  }

  engine::Replication& replication_;
  storage::Replica& replica_;
  ClientLink& link_;
  const Alarm& alarm_;
  StandbyStatus status_;
  engine::Standbys::Seat seat_;
};

// As in PostgreSQL, since the name comes in no known encoding.
std::string printable_name(std::string name) {
  constexpr size_t max_name_bytes = 63;
  std::ranges::replace_if(name, [](char character) { return character < ' ' || character > '~'; }, '?');
  return name.substr(0, max_name_bytes);
}

void serve_client(engine::Replication& replication, const Alarm& alarm, Transport transport,
                  const engine::Session::Login& login, InputBuffer input) {
  StandbyStatus status{.client_address = login.client.address,
                       .client_port = login.client.port,
                       .connected_at = engine::now_as_timestamp()};
  status.replied_at = status.connected_at;
  for (const auto& [name, value] : login.settings) {
    if (name == "application_name") status.application_name = printable_name(value);
  }
  ClientLink link(alarm, replication.options().sender_timeout_ms, std::move(transport), std::move(input));
  try {
    status.role = replication.authorize(login.user);
    Sender sender(replication, link, alarm, status);
    link.open(replication.in_recovery());
    sender.serve();
  } catch (const Stopped&) {
    link.report({.state = SqlState::AdminShutdown, .message = "the server stops"});
  } catch (...) {
    const Diagnostic failure = diagnose(std::current_exception());
    spdlog::info("the replication connection of \"{}\" has ended: {}", status.application_name, failure.message);
    link.report(failure);
  }
}

}  // namespace

struct Senders::Thread {
  Alarm alarm;
  std::atomic<bool> is_done = false;
  std::jthread thread;
};

Senders::Senders(engine::Engine& engine) : engine_(engine) {}

Senders::~Senders() {
  for (Thread& each : threads_) each.alarm.stop();
}

void Senders::start(Transport transport, engine::Session::Login login, InputBuffer input) {
  std::erase_if(threads_, [](const Thread& each) { return each.is_done.load(); });
  Thread& own = threads_.emplace_back();
  own.thread = std::jthread(
      [this, &own, transport = std::move(transport), login = std::move(login), input = std::move(input)]() mutable {
        ::pthread_setname_np(::pthread_self(), "firn-sender");
        serve_client(engine_.replication(), own.alarm, std::move(transport), login, std::move(input));
        own.is_done = true;
      });
}

}  // namespace firn::server
