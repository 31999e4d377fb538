// A blocking libpq connection, for one thread at a time. Every failure is thrown as a ServerError.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <libpq-fe.h>

namespace firn::chbench {

// Which server to use, and the settings ("name=value") that every session starts with.
struct Target {
  std::string conninfo;
  std::vector<std::string> settings;
};

class ServerError : public std::runtime_error {
 public:
  // The SQLSTATE is empty when the connection itself failed.
  explicit ServerError(const std::string& message, std::string_view sqlstate = {})
      : std::runtime_error(message), sqlstate_(sqlstate) {}
  const std::string& sqlstate() const { return sqlstate_; }

 private:
  std::string sqlstate_;
};

// True for a serialization failure or a deadlock, after which a transaction should be tried again.
inline bool is_conflict(std::string_view sqlstate) { return sqlstate == "40001" || sqlstate == "40P01"; }

// The rows of a statement, in text form.
class Result {
 public:
  explicit Result(PGresult* result) : result_(result, PQclear) {}

  int rows() const { return PQntuples(result_.get()); }
  int columns() const { return PQnfields(result_.get()); }
  std::string_view name(int column) const { return PQfname(result_.get(), column); }
  // "NULL" for a null.
  std::string_view text(int row, int column) const;
  int64_t integer(int row = 0, int column = 0) const;

 private:
  std::unique_ptr<PGresult, void (*)(PGresult*)> result_;
};

class Connection {
 public:
  explicit Connection(const Target& target);

  Result execute(const std::string& sql);
  void prepare(const std::string& name, const std::string& sql, std::span<const Oid> parameter_types);

  // These follow the execution of a COPY FROM STDIN.
  void copy(std::string_view data);
  void end_copy();

  PGconn* handle() const { return connection_.get(); }

 private:
  Result checked(PGresult* result) const;
  [[noreturn]] void fail(std::string_view sqlstate = {}) const;

  std::unique_ptr<PGconn, void (*)(PGconn*)> connection_;
};

}  // namespace firn::chbench
