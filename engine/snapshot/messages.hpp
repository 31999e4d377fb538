// What the server and a snapshot process say to each other. Both are the same binary, so the bytes have no version.
#pragma once

#include "engine/plans/statement.hpp"

namespace firn::engine {

struct SessionState;

struct SnapshotRequest {
  std::string_view text;
  RowBuffer parameters;  // One row.
};

struct SnapshotReply {
  std::optional<Diagnostic> error;
  std::vector<Diagnostic> notices;
  uint64_t row_count = 0;
  std::vector<uint64_t> counters;
  std::vector<std::string> reused;
};

// `with_catalog`: the session's catalog has other privileges than the one that the process has.
std::string encode_request(const SessionState& session, const Statement& statement, std::span<const Value> parameters,
                           bool with_catalog);
// Also gives `session` the settings and times of the one that asks.
SnapshotRequest decode_request(std::string_view bytes, SessionState& session);

// A large result comes in pieces, before the reply with its last rows.
std::string encode_piece(const RowBuffer& rows);
// False if the message is the reply.
bool decode_piece(std::string_view bytes, RowBuffer& rows);

std::string encode_reply(const SnapshotReply& reply, const RowBuffer& rows);
SnapshotReply decode_reply(std::string_view bytes, RowBuffer& rows);

}  // namespace firn::engine
