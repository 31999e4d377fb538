// Keeps many calls in flight on one connection without ever blocking. libpq logs in and prepares the statements;
// after that the Pipeline speaks the protocol on its socket, because libpq 15 makes a system call for every Sync and
// allocates for every result, which would cost as much as a fast server's transaction.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <poll.h>

#include "tools/chbench/client/connection.hpp"

struct ssl_st;

namespace firn::chbench {

// What the server answered to one call, up to its ReadyForQuery.
struct Reply {
  int32_t first_value = 0;  // the first column, if that is an integer
  std::string sqlstate;     // empty if the call succeeded
  std::string message;
};

class Pipeline {
 public:
  explicit Pipeline(Connection connection);

  // Where a CallWriter appends. Nothing leaves before flush().
  std::string& output() { return output_; }
  // Sends as much as the socket takes.
  void flush();
  pollfd poll_request() const;

  // Reads what has arrived. Throws ServerError once the server has gone.
  void receive();
  // The next complete reply among what was received, in the order of the calls.
  std::optional<Reply> next_reply();

 private:
  // These return 0 where the socket would block.
  size_t write_some(const char* data, size_t size);
  size_t read_some(char* data, size_t size);

  Connection connection_;
  int socket_;
  ssl_st* tls_;
  std::string output_;
  std::vector<char> input_;
  size_t parsed_ = 0;
  size_t received_ = 0;
  Reply reply_;
};

}  // namespace firn::chbench
