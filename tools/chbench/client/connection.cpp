#include "tools/chbench/client/connection.hpp"

#include <charconv>

#include <fmt/core.h>

namespace firn::chbench {
namespace {

PGconn* connect(const std::string& conninfo) {
  // A Pipeline can use a plain socket or TLS, but not GSSAPI's encryption.
  const char* keywords[] = {"fallback_application_name", "dbname", "gssencmode", nullptr};
  const char* values[] = {"firn-chbench", conninfo.c_str(), "disable", nullptr};
  return PQconnectdbParams(keywords, values, /*expand_dbname=*/1);
}

std::string set_statement(std::string_view setting) {
  size_t equals = setting.find('=');
  if (equals == std::string_view::npos) throw std::runtime_error(fmt::format("\"{}\" is not name=value", setting));
  std::string value;
  for (char c : setting.substr(equals + 1)) value.append(c == '\'' ? 2 : 1, c);
  return fmt::format("SET {} = '{}'", setting.substr(0, equals), value);
}

}  // namespace

std::string_view Result::text(int row, int column) const {
  return PQgetisnull(result_.get(), row, column) ? "NULL" : PQgetvalue(result_.get(), row, column);
}

int64_t Result::integer(int row, int column) const {
  std::string_view digits = row < rows() ? text(row, column) : "no row";
  int64_t value = 0;
  auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
  if (error != std::errc() || end != digits.end())
    throw ServerError(fmt::format("expected an integer, got {}", digits));
  return value;
}

Connection::Connection(const Target& target) : connection_(connect(target.conninfo), PQfinish) {
  if (PQstatus(handle()) != CONNECTION_OK) fail();
  PQsetNoticeProcessor(handle(), [](void*, const char*) {}, nullptr);
  for (const std::string& setting : target.settings) execute(set_statement(setting));
}

Result Connection::execute(const std::string& sql) { return checked(PQexec(handle(), sql.c_str())); }

void Connection::prepare(const std::string& name, const std::string& sql, std::span<const Oid> parameter_types) {
  checked(
      PQprepare(handle(), name.c_str(), sql.c_str(), static_cast<int>(parameter_types.size()), parameter_types.data()));
}

void Connection::copy(std::string_view data) {
  if (PQputCopyData(handle(), data.data(), static_cast<int>(data.size())) != 1) fail();
}

void Connection::end_copy() {
  if (PQputCopyEnd(handle(), nullptr) != 1) fail();
  while (PGresult* result = PQgetResult(handle())) checked(result);
}

Result Connection::checked(PGresult* result) const {
  Result owner(result);
  ExecStatusType status = PQresultStatus(result);
  if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK || status == PGRES_COPY_IN) return owner;
  const char* sqlstate = PQresultErrorField(result, PG_DIAG_SQLSTATE);
  fail(sqlstate ? sqlstate : "");
}

void Connection::fail(std::string_view sqlstate) const {
  std::string message = PQerrorMessage(handle());
  while (message.ends_with('\n')) message.pop_back();
  throw ServerError(message, sqlstate);
}

}  // namespace firn::chbench
