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

enum class Answer : uint8_t { Piece, Reply };

void put_catalog(ByteWriter& out, const sql::Catalog& catalog) {
  out.put_string(sql::encode(catalog.cluster()));
  out.put(catalog.objects().size());
  for (const auto& [id, object] : catalog.objects()) out.put_string(sql::encode(object));
}

CatalogPtr get_catalog(ByteReader& in, sql::Catalog catalog) {
  catalog.set_cluster(std::make_shared<const sql::Cluster>(sql::decode_cluster(in.get_string())));
  for (auto left = in.get<size_t>(); left > 0; --left) catalog.put(sql::decode_object(in.get_string()));
  return std::make_shared<CatalogVersion>(std::move(catalog));
}

}  // namespace

std::string encode_request(const SessionState& session, const Statement& statement, std::span<const Value> parameters,
                           bool with_catalog) {
  std::string bytes;
  ByteWriter out(bytes);
  out.put(with_catalog);
  if (with_catalog) put_catalog(out, session.catalog->catalog);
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
  if (in.get<bool>()) session.catalog = get_catalog(in, session.catalog->catalog);
  session.settings.read(in);
  session.settings.transaction_values().format.now = in.get<int64_t>();
  session.statement_start = in.get<int64_t>();
  session.pid = in.get<int32_t>();
  SnapshotRequest request{in.get_string()};
  request.parameters.read(in);
  return request;
}

std::string encode_piece(const RowBuffer& rows) {
  std::string bytes;
  ByteWriter out(bytes);
  out.put(Answer::Piece);
  rows.write(out);
  return bytes;
}

bool decode_piece(std::string_view bytes, RowBuffer& rows) {
  ByteReader in(bytes);
  if (in.get<Answer>() != Answer::Piece) return false;
  rows.read(in);
  return true;
}

std::string encode_reply(const SnapshotReply& reply, const RowBuffer& rows) {
  std::string bytes;
  ByteWriter out(bytes);
  out.put(Answer::Reply);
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
  out.put(reply.reused.size());
  for (const std::string& entry : reply.reused) out.put_string(entry);
  rows.write(out);
  return bytes;
}

SnapshotReply decode_reply(std::string_view bytes, RowBuffer& rows) {
  ByteReader in(bytes);
  in.get<Answer>();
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
  reply.reused.resize(in.get<size_t>());
  for (std::string& entry : reply.reused) entry = in.get_string();
  rows.read(in);
  return reply;
}

}  // namespace firn::engine
