#include "server/runtime/connection.hpp"

#include "server/protocol/diagnostics.hpp"

namespace firn::server {

Connection::Connection(ServerContext& context, ConnectionId id, Transport transport, engine::Session::Login login,
                       InputBuffer input)
    : context_(context),
      id_(id),
      in_transit_(std::move(transport)),
      login_(std::move(login)),
      input_(std::move(input)) {
  context_.clients.connection_opened();
}

Connection::~Connection() {
  close_session();
  context_.clients.connection_closed();
}

void Connection::arrive(PartitionThread& thread) {
  thread_ = &thread;
  std::atomic_thread_fence(std::memory_order_seq_cst);  // A notification either finds this thread, or is found here.
  try {
    socket_.emplace(thread.loop(), std::move(in_transit_), static_cast<Socket::Owner&>(*this));
  } catch (...) {
    thread.remove(id_);
    throw;
  }
  if (const auto login = std::exchange(login_, std::nullopt)) open_session(*login);
  serve();
}

void Connection::on_wake() {
  if (need_ != Need::Wake) return;
  conversation_->wake();
  serve();
}

void Connection::on_turn() {
  awaits_turn_ = false;
  serve();
}

void Connection::on_durable() {
  awaits_durable_ = false;
  proceed();
}

void Connection::on_read(size_t size_bytes) {
  awaits_input_ = false;
  idle_timer_.reset();
  input_.commit(size_bytes);
  if (size_bytes == 0 && conversation_) conversation_->end(std::nullopt);
  serve();
}

void Connection::on_writable() {
  awaits_writable_ = false;
  proceed();
}

void Connection::on_idle_timeout(bool in_transaction) {
  waits_for_peer_ = false;
  conversation_->end(Diagnostic{
      .state = in_transaction ? SqlState::IdleInTransactionSessionTimeout : SqlState::IdleSessionTimeout,
      .message =
          fmt::format("terminating connection due to idle-{} timeout", in_transaction ? "in-transaction" : "session")});
  serve();
}

void Connection::open_session(const engine::Session::Login& login) {
  try {
    conversation_.emplace(context_.engine, login, [this] { thread_.load()->post_wake(id_); }, input_, output_);
    conversation_->on_news([this] { thread_.load()->post_turn(id_); });
    context_.clients.add(conversation_->session());
  } catch (...) {
    conversation_.reset();
    Diagnostic refusal = diagnose(std::current_exception());
    refusal.severity = Severity::Fatal;
    output_ = {};
    write_diagnostic(refusal, output_.bytes());
    output_.release(Lsn{});
  }
}

void Connection::close_session() {
  if (!conversation_) return;
  idle_timer_.reset();
  context_.clients.remove(conversation_->session());
  conversation_.reset();
}

// One turn of work, and one write for all its replies.
void Connection::serve() {
  if (context_.is_stopping.load(std::memory_order_relaxed)) {
    waits_for_peer_ = false;
    if (conversation_) {
      conversation_->end(
          Diagnostic{.state = SqlState::AdminShutdown, .message = "terminating connection because the server stops"});
    }
  }
  if (conversation_ && conversation_->session().is_terminated()) {
    waits_for_peer_ = false;
    conversation_->end(
        Diagnostic{.state = SqlState::AdminShutdown, .message = "terminating connection due to administrator command"});
  }
  need_ = conversation_ ? conversation_->run() : Need::Close;
  if (need_ == Need::Close) close_session();
  proceed();
}

void Connection::send() {
  if (awaits_writable_ || peer_is_gone_) return;
  const std::string_view bytes = output_.sendable(context_.engine.durable_lsn());
  if (!bytes.empty()) {
    const std::optional<size_t> sent = socket_->write_some(bytes);
    peer_is_gone_ = !sent;
    if (peer_is_gone_) return;
    output_.mark_sent(*sent);
    awaits_writable_ = *sent < bytes.size();
    if (awaits_writable_) socket_->wait_until_writable();
  }
  if (const std::optional<OutputBuffer::Wait> held = output_.held()) {
    if (held->last > flush_requested_) context_.engine.request_flush(flush_requested_ = held->last);
    if (!std::exchange(awaits_durable_, true)) thread_.load()->await_durable(id_, held->first);
  }
}

// Sends what can be sent, and arranges for the event that the conversation needs next.
void Connection::proceed() {
  send();
  PartitionThread& thread = *thread_.load(std::memory_order_relaxed);
  if (need_ == Need::Close) {
    const bool has_more_to_send =
        !peer_is_gone_ && (awaits_writable_ ? waits_for_peer_ : awaits_durable_ && !context_.drops_held_replies);
    if (!has_more_to_send) thread.remove(id_);
    return;
  }
  if (peer_is_gone_) conversation_->end(std::nullopt);
  if (need_ == Need::Turn || peer_is_gone_ || (need_ == Need::Drain && !output_.is_full())) {
    if (need_ != Need::Wake && !std::exchange(awaits_turn_, true)) thread.post_turn(id_);
  } else if (need_ == Need::Input && !awaits_input_) {
    await_input();
  }
}

void Connection::await_input() {
  PartitionThread& thread = *thread_.load(std::memory_order_relaxed);
  const PartitionId home = conversation_->session().home_partition();
  if (home != thread.partition() && raw(home) < context_.threads.size() && !awaits_writable_) {
    return move_to(*context_.threads[raw(home)]);
  }
  if (const auto limit = conversation_->idle_limit()) {
    idle_timer_.emplace(thread.loop());
    idle_timer_->start(limit->timeout_ms, [this, limit] { on_idle_timeout(limit->in_transaction); });
  }
  awaits_input_ = true;
  socket_->start_read(input_.room());
}

void Connection::move_to(PartitionThread& thread) {
  in_transit_ = socket_->release();
  socket_.reset();
  awaits_durable_ = awaits_turn_ = false;  // The old thread will not find it any more.
  thread.adopt(thread_.load()->remove(id_));
}

}  // namespace firn::server
