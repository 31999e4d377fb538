#include "server/replication/link.hpp"

#include <poll.h>
#include <xxhash.h>

#include "common/bytes.hpp"
#include "common/error.hpp"

namespace firn::server {
namespace {

constexpr size_t piece_header_bytes = 2 + sizeof(uint64_t);

uint64_t checksum_of_piece(std::string_view piece) {
  return XXH3_64bits(piece.data() + piece_header_bytes, piece.size() - piece_header_bytes);
}

}  // namespace

void Link::send(PacketKind kind, std::string_view head, std::string_view tail) {
  do {
    alarm_.check();
    outgoing_.assign(piece_header_bytes, '\0');
    for (std::string_view* rest : {&head, &tail}) {
      const std::string_view taken = rest->substr(0, piece_header_bytes + max_piece_bytes - outgoing_.size());
      outgoing_ += taken;
      rest->remove_prefix(taken.size());
    }
    const uint64_t checksum = checksum_of_piece(outgoing_);
    outgoing_[0] = static_cast<char>(kind);
    outgoing_[1] = head.empty() && tail.empty() ? 0 : 1;
    std::memcpy(&outgoing_[2], &checksum, sizeof checksum);
    write_piece(outgoing_);
  } while (!head.empty() || !tail.empty());
  last_sent_ = Clock::now();
}

std::optional<Packet> Link::poll() {
  constexpr size_t most_kept_bytes = 16 << 20;
  alarm_.check();
  if (std::exchange(is_incoming_whole_, false)) {
    incoming_.clear();
    if (incoming_.capacity() > most_kept_bytes) incoming_.shrink_to_fit();
  }
  while (const std::optional<std::string_view> piece = read_piece()) {
    last_heard_ = Clock::now();
    ByteReader in(*piece);
    const auto kind = in.get<PacketKind>();
    is_incoming_whole_ = in.get<uint8_t>() == 0;
    const auto checksum = in.get<uint64_t>();
    if (checksum != checksum_of_piece(*piece))
      throw SqlError(SqlState::ConnectionFailure, "a packet was damaged on its way");
    incoming_ += piece->substr(piece_header_bytes);
    if (incoming_.size() > max_packet_bytes_) throw SqlError(SqlState::ProtocolViolation, "a packet is too large");
    if (is_incoming_whole_) return Packet{kind, incoming_};
  }
  check_silence(last_heard_);
  return std::nullopt;
}

void Link::wait() { alarm_.wait(descriptor(), POLLIN, heartbeat_interval); }

Packet Link::receive() {
  while (true) {
    const std::optional<Packet> packet = poll();
    if (packet && packet->kind != PacketKind::Heartbeat) return *packet;
    if (!packet) wait();
  }
}

void Link::fail_unexpected(const Packet& packet) {
  throw SqlError(SqlState::ProtocolViolation, "unexpected packet of kind {}", static_cast<uint8_t>(packet.kind));
}

void Link::await_socket(short events) const {
  for (const Clock::time_point start = Clock::now(); !alarm_.wait(descriptor(), events, heartbeat_interval);)
    check_silence(start);
}

void Link::check_silence(Clock::time_point since) const {
  if (timeout_.count() == 0 || Clock::now() - since < timeout_) return;
  throw SqlError(SqlState::ConnectionFailure, "the other side has not answered for {} ms", timeout_.count());
}

}  // namespace firn::server
