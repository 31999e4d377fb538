// The protocol between a client that has logged in and its session. It reads requests from one buffer and writes
// replies to another, and knows nothing of sockets or threads: run() says what it needs in order to go on.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/session/session.hpp"
#include "server/protocol/execution.hpp"
#include "server/protocol/input_buffer.hpp"

namespace firn::server {

class Conversation {
 public:
  enum class Need : uint8_t {
    Input,
    Drain,  // The output buffer is full.
    Wake,   // The session is suspended: call wake() once it has called its own.
    Turn,   // It could go on, but others should run first.
    Close,  // It is over, and may be destroyed; at no other time may it be, once it has run.
  };

  // Opens the session and greets the client, or throws what Session does.
  Conversation(engine::Engine& engine, const engine::Session::Login& login, std::function<void()> wake,
               InputBuffer& input, OutputBuffer& output);

  Need run();
  // `listener` is called on any thread when run() has something new to send.
  void on_news(std::function<void()> listener) { session_.on_news(std::move(listener)); }
  void wake() { is_woken_ = true; }
  // Makes run() stop what is under way, tell the client the reason if there is one, and return Close.
  void end(std::optional<Diagnostic> reason);

  const engine::Session& session() const { return session_; }
  struct IdleLimit {
    int64_t timeout_ms;
    bool in_transaction;
  };
  // How long the client may now stay silent. Ask when run() needs input.
  std::optional<IdleLimit> idle_limit() const;

 private:
  std::optional<Need> step();
  std::optional<Need> step_execution();
  std::optional<Need> step_towards_end();
  bool is_between_batches() const;
  std::optional<Message> take_message();
  void dispatch(const Message& message);
  void dispatch_in_copy(const Message& message);
  void recover(const Diagnostic& error);

  void query(MessageReader message);
  void start_next_statement();
  void finish_execution();
  void finish_batch();
  void close_ended_portals();

  // In extended_query.cpp.
  void parse(MessageReader message);
  void bind(MessageReader message);
  void describe(MessageReader message);
  void execute(MessageReader message);
  void close(MessageReader message);
  const engine::Description& description_of(const engine::StatementPtr& statement);

  engine::Session session_;
  InputBuffer& input_;
  Replies replies_;
  Portals portals_;
  Execution execution_;

  Request request_ = Request::Sync;               // The one being served.
  std::string query_text_;                        // Of that request, for the positions of errors.
  std::vector<engine::StatementPtr> statements_;  // Of a Query message.
  size_t next_statement_ = 0;
  uint64_t transactions_ended_ = 0;
  bool skips_to_sync_ = false;
  bool is_woken_ = false;
  bool is_ending_ = false;
  std::optional<Diagnostic> reason_to_end_;
};

}  // namespace firn::server
