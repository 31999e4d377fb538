// One client that has logged in: moves bytes between its socket and its Conversation, holds replies back until
// they are durable, and follows its session's home partition. The PartitionThread that it is on owns it, and any of the
// on_ members may end its life there.
#pragma once

#include <atomic>
#include <optional>

#include "server/net/event_loop.hpp"
#include "server/protocol/conversation.hpp"
#include "server/runtime/partition_thread.hpp"
#include "server/runtime/server_context.hpp"

namespace firn::server {

class Connection final : Socket::Owner {
 public:
  // `input` holds what came after the login.
  Connection(ServerContext& context, ConnectionId id, Transport transport, engine::Session::Login login,
             InputBuffer input);
  ~Connection();

  ConnectionId id() const { return id_; }

  // The first arrival opens the session.
  void arrive(PartitionThread& thread);
  void on_wake();
  void on_turn();
  void on_durable();

 private:
  using Need = Conversation::Need;

  void on_read(size_t size_bytes) override;
  void on_writable() override;
  void on_idle_timeout(bool in_transaction);

  void open_session(const engine::Session::Login& login);
  void close_session();
  void serve();
  void send();
  void proceed();
  void await_input();
  void move_to(PartitionThread& thread);

  ServerContext& context_;
  ConnectionId id_;
  std::atomic<PartitionThread*> thread_ = nullptr;  // The session's wake-up reads it on any thread.
  Transport in_transit_;
  std::optional<engine::Session::Login> login_;  // Until the session is opened.
  std::optional<Socket> socket_;
  std::optional<Timer> idle_timer_;
  InputBuffer input_;
  OutputBuffer output_;
  std::optional<Conversation> conversation_;

  Need need_ = Need::Close;
  Lsn flush_requested_{};
  bool awaits_input_ = false;
  bool awaits_writable_ = false;
  bool awaits_durable_ = false;
  bool awaits_turn_ = false;
  bool peer_is_gone_ = false;
  bool waits_for_peer_ = true;  // Else the last replies are dropped if the socket does not take them at once.
};

}  // namespace firn::server
