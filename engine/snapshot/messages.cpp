#include "engine/snapshot/messages.hpp"

#include "engine/session/session_state.hpp"

namespace firn::engine {
namespace {

void put_diagnostic(ByteWriter& out, const Diagnostic& diagnostic) {
  out.put(diagnostic.severity);
  out.put(diagnostic.state);
  for (const auto text : diagnostic_texts) out.put_string(diagnostic.*text);
}

Diagnostic get_diagnostic(ByteReader& in) {
  Diagnostic diagnostic{in.get<Severity>(), in.get<SqlState>()};
  for (const auto text : diagnostic_texts) diagnostic.*text = in.get_string();
  return diagnostic;
}

}  // namespace

std::string encode_request(const SessionState& session, const Statement& statement, std::span<const Value> parameters) {
  std::string bytes;
  ByteWriter out(bytes);
  session.settings.write(out);
  out.put(session.settings.format().now);
  out.put(session.statement_start);
  out.put(session.pid);
  out.put_string(statement.text);
  RowBuffer row(statement.plan->bound.parameters);
  row.append(parameters.data());
  row.write(out);
  return bytes;
}

SnapshotRequest decode_request(std::string_view bytes, SessionState& session) {
  ByteReader in(bytes);
  session.settings.read(in);
  session.settings.transaction_values().format.now = in.get<int64_t>();
  session.statement_start = in.get<int64_t>();
  session.pid = in.get<int32_t>();
  SnapshotRequest request{in.get_string()};
  request.parameters.read(in);
  return request;
}

std::string encode_reply(const SnapshotReply& reply, const RowBuffer& rows) {
  std::string bytes;
  ByteWriter out(bytes);
  out.put(reply.notices.size());
  for (const Diagnostic& notice : reply.notices) put_diagnostic(out, notice);
  out.put(reply.error.has_value());
  if (reply.error) {
    put_diagnostic(out, *reply.error);
    return bytes;
  }
  out.put(reply.row_count);
  out.put(reply.counters.size());
  for (const uint64_t counter : reply.counters) out.put(counter);
  rows.write(out);
  return bytes;
}

SnapshotReply decode_reply(std::string_view bytes, RowBuffer& rows) {
  ByteReader in(bytes);
  SnapshotReply reply;
  reply.notices.resize(in.get<size_t>());
  for (Diagnostic& notice : reply.notices) notice = get_diagnostic(in);
  if (in.get<bool>()) {
    reply.error = get_diagnostic(in);
    return reply;
  }
  reply.row_count = in.get<uint64_t>();
  reply.counters.resize(in.get<size_t>());
  for (uint64_t& counter : reply.counters) counter = in.get<uint64_t>();
  rows.read(in);
  return reply;
}

}  // namespace firn::engine
