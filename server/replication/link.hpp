// The connection between a server and a standby or a backup. The client logs in as usual, with the start-up parameter
// replication=firn, and sends the query `opening_query`. From then on both sides send CopyData, as in PostgreSQL's own
// replication, and a failure is an ErrorResponse. Each CopyData is a piece of a packet: its kind, a byte that is 1 if
// more pieces follow, the checksum of the rest (64 bits), and up to 256 KiB. Numbers are little-endian.
//
// One thread uses a link. Its calls block, and throw Stopped, or 08006 if the other side is gone or silent.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "server/replication/alarm.hpp"

namespace firn::server {

// The number covers the packets and the stored formats within them.
inline constexpr std::string_view opening_query = "REPLICATE 1";

enum class PacketKind : char {
  // From the client.
  Copy = 'C',      // whether it is a standby (8 bits), the checksums of the blocks that it has
  Follow = 'F',    // its node id, the end of its log, its history
  Progress = 'P',  // a StandbyProgress
  // From the server.
  Part = 'p',       // a part of a base copy
  Copied = 'c',     // after the last one
  Admitted = 'a',   // whether the log reaches back far enough (8 bits), the server's history
  Log = 'l',        // the end of the durable log, the start of the records, the time of their flush, the records
  Heartbeat = 'h',  // the end of the durable log
};

struct Packet {
  PacketKind kind;
  std::string_view body;  // Valid until the next one is asked for.
};

class Link {
 public:
  using Clock = std::chrono::steady_clock;
  // Each side sends something this often while the other waits for it.
  static constexpr std::chrono::milliseconds heartbeat_interval{250};

  // The body is both texts.
  void send(PacketKind kind, std::string_view head, std::string_view tail = {});
  bool is_heartbeat_due() const { return Clock::now() - last_sent_ >= heartbeat_interval; }
  // Nothing unless one has arrived whole.
  std::optional<Packet> poll();
  // After poll() has found nothing: until there is input, the alarm rings, or a heartbeat is due.
  void wait();
  // Skips heartbeats.
  Packet receive();
  [[noreturn]] static void fail_unexpected(const Packet& packet);

 protected:
  static constexpr size_t max_piece_bytes = 256 << 10;

  // A timeout of 0 is none.
  Link(const Alarm& alarm, int64_t timeout_ms, size_t max_packet_bytes)
      : alarm_(alarm), timeout_(timeout_ms), max_packet_bytes_(max_packet_bytes) {}
  ~Link() = default;

  // Until the socket has one of poll()'s `events`.
  void await_socket(short events) const;

 private:
  virtual int descriptor() const = 0;
  virtual void write_piece(std::string_view piece) = 0;
  // Does not wait. The bytes stay valid until the next call.
  virtual std::optional<std::string_view> read_piece() = 0;
  void check_silence(Clock::time_point since) const;

  const Alarm& alarm_;
  const std::chrono::milliseconds timeout_;
  const size_t max_packet_bytes_;
  Clock::time_point last_sent_ = Clock::now();
  Clock::time_point last_heard_ = Clock::now();
  std::string outgoing_;
  std::string incoming_;
  bool is_incoming_whole_ = false;
};

}  // namespace firn::server
