#include "server/replication/source_link.hpp"

#include <algorithm>

#include <libpq-fe.h>
#include <openssl/ssl.h>
#include <poll.h>

namespace firn::server {
namespace {

// libpq's messages have line breaks and indented advice.
std::string on_one_line(std::string_view text) {
  std::string line;
  for (const char character : text) {
    const bool is_space = character == '\n' || character == '\t' || character == ' ';
    if (!is_space || (!line.empty() && line.back() != ' ')) line += is_space ? ' ' : character;
  }
  if (line.ends_with(' ')) line.pop_back();
  return line;
}

PGconn* start_connecting(const std::string& conninfo, const char* name) {
  // Later ones override earlier ones. The timeout lets libpq move on from a host that does not answer at all.
  const char* keywords[] = {"tcp_user_timeout", "fallback_application_name", "dbname", "replication", nullptr};
  const char* values[] = {"10000", name, conninfo.c_str(), "firn", nullptr};
  PGconn* connection = PQconnectStartParams(keywords, values, 1);
  if (connection == nullptr) throw std::bad_alloc();
  return connection;
}

}  // namespace

void check_conninfo(const std::string& conninfo) {
  char* problem = nullptr;
  PQconninfoOption* options = PQconninfoParse(conninfo.c_str(), &problem);
  if (options != nullptr) return PQconninfoFree(options);
  const std::unique_ptr<char, void (*)(void*)> owned(problem, PQfreemem);
  throw SqlError(SqlState::SyntaxError, "invalid connection string: {}", on_one_line(problem != nullptr ? problem : ""))
      .hint("Write it like \"host=db1 port=5432 user=replicator\".");
}

SourceLink::SourceLink(const Alarm& alarm, int64_t timeout_ms, const std::string& conninfo, const char* name,
                       Guard guard)
    : Link(alarm, timeout_ms, SIZE_MAX),
      connection_(start_connecting(conninfo, name), PQfinish),
      piece_(nullptr, PQfreemem) {
  log_in(guard);
  PGconn* connection = connection_.get();
  if (PQsetnonblocking(connection, 1) != 0 || PQsendQuery(connection, std::string(opening_query).c_str()) == 0)
    throw link_failure();
  flush();
  check_result();
}

void SourceLink::log_in(Guard guard) {
  PGconn* connection = connection_.get();
  PostgresPollingStatusType status =
      PQstatus(connection) == CONNECTION_BAD ? PGRES_POLLING_FAILED : PGRES_POLLING_WRITING;
  while (status == PGRES_POLLING_READING || status == PGRES_POLLING_WRITING) {
    await_socket(status == PGRES_POLLING_READING ? POLLIN : POLLOUT);
    guard([&] { status = PQconnectPoll(connection); });
  }
  if (status == PGRES_POLLING_OK) return;
  // libpq does not pass on the SQLSTATE of a failed login.
  const std::string message = on_one_line(PQerrorMessage(connection));
  const bool is_refused = PQconnectionNeedsPassword(connection) != 0 || message.find("FATAL:") != std::string::npos;
  throw SqlError(is_refused ? SqlState::InvalidAuthorizationSpecification : SqlState::ConnectionFailure, "{}", message);
}

void SourceLink::check_result() {
  for (; PQisBusy(connection_.get()) != 0; take_input()) await_socket(POLLIN);
  const std::unique_ptr<PGresult, void (*)(PGresult*)> result(PQgetResult(connection_.get()), PQclear);
  if (PQresultStatus(result.get()) == PGRES_COPY_BOTH) return;
  const auto field = [&](int code) {
    const char* text = PQresultErrorField(result.get(), code);
    return std::string(text != nullptr ? text : "");
  };
  const std::string state = field(PG_DIAG_SQLSTATE);
  if (state.size() != 5) throw link_failure();
  throw SqlError(Diagnostic{.state = static_cast<SqlState>(pack_sql_state(state)),
                            .message = field(PG_DIAG_MESSAGE_PRIMARY),
                            .detail = field(PG_DIAG_MESSAGE_DETAIL),
                            .hint = field(PG_DIAG_MESSAGE_HINT)});
}

std::string SourceLink::host() const { return PQhost(connection_.get()); }
int32_t SourceLink::port() const { return std::atoi(PQport(connection_.get())); }
int SourceLink::descriptor() const { return PQsocket(connection_.get()); }

void SourceLink::write_piece(std::string_view piece) {
  if (PQputCopyData(connection_.get(), piece.data(), static_cast<int>(piece.size())) != 1) throw link_failure();
  flush();
}

void SourceLink::flush() {
  for (int result; (result = PQflush(connection_.get())) != 0; await_socket(POLLOUT)) {
    if (result < 0) throw link_failure();
  }
}

// poll() does not see what OpenSSL has decrypted already.
void SourceLink::take_input() {
  const SSL* tls = nullptr;
  do {
    if (PQconsumeInput(connection_.get()) == 0) throw link_failure();
    tls = static_cast<const SSL*>(PQsslStruct(connection_.get(), "OpenSSL"));
  } while (tls != nullptr && SSL_pending(tls) > 0);
}

std::optional<std::string_view> SourceLink::read_piece() {
  char* bytes = nullptr;
  int size = PQgetCopyData(connection_.get(), &bytes, 1);
  if (size == 0) {
    take_input();
    size = PQgetCopyData(connection_.get(), &bytes, 1);
  }
  piece_.reset(bytes);
  if (size == -1) check_result();
  if (size < 0) throw link_failure();
  return size == 0 ? std::nullopt : std::optional(std::string_view(bytes, size));
}

SqlError SourceLink::link_failure() const {
  return {SqlState::ConnectionFailure, "the connection was lost: {}", on_one_line(PQerrorMessage(connection_.get()))};
}

}  // namespace firn::server
