// A standby's or a backup's end of a Link. It logs in through libpq, so all of its connection parameters, environment
// variables and password files work. What the server reports is thrown with its SQLSTATE.
#pragma once

#include <memory>

#include "common/error.hpp"
#include "common/function_ref.hpp"
#include "server/replication/link.hpp"

struct pg_conn;

namespace firn::server {

// Throws unless libpq can parse it.
void check_conninfo(const std::string& conninfo);

class SourceLink final : public Link {
 public:
  // Runs the steps of the login, which take OpenSSL's locks.
  using Guard = FunctionRef<void(FunctionRef<void()> step)>;

  // Throws 28000 if the server refuses the login. `name` is the application_name unless `conninfo` has one.
  SourceLink(const Alarm& alarm, int64_t timeout_ms, const std::string& conninfo, const char* name, Guard guard);

  std::string host() const;
  int32_t port() const;

 private:
  int descriptor() const override;
  void write_piece(std::string_view piece) override;
  std::optional<std::string_view> read_piece() override;
  void log_in(Guard guard);
  void flush();
  void take_input();
  // Throws unless the result is the start of the exchange.
  void check_result();
  SqlError link_failure() const;

  std::unique_ptr<pg_conn, void (*)(pg_conn*)> connection_;
  std::unique_ptr<char, void (*)(void*)> piece_;
};

}  // namespace firn::server
