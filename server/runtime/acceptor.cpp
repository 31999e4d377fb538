#include "server/runtime/acceptor.hpp"

#include <spdlog/spdlog.h>

#include "server/protocol/diagnostics.hpp"
#include "server/runtime/connection.hpp"

namespace firn::server {

class Acceptor::Handshake final : Socket::Owner {
 public:
  Handshake(Acceptor& acceptor, Transport transport)
      : acceptor_(acceptor),
        rules_(acceptor.rules_),
        policy_{rules_.tls.get(), rules_.requires_tls},
        admission_(acceptor.context_.engine, policy_, transport.peer()),
        socket_(acceptor.loop_, std::move(transport), *this),
        deadline_(acceptor.loop_) {}

  void start(std::list<Handshake>::iterator position) {
    position_ = position;
    deadline_.start(rules_.login_timeout_ms, [this] { end(); });
    socket_.start_read(input_.room());
  }

 private:
  // OpenSSL takes locks of its own while it sets up a connection, and a snapshot process needs them to compute a hash.
  void guard(FunctionRef<void()> work) override { acceptor_.context_.engine.without_fork(work); }

  void on_read(size_t size_bytes) override {
    if (size_bytes == 0) return end();
    input_.commit(size_bytes);
    std::string reply;
    try {
      std::optional<Opening> opening;
      guard([&] { opening = admission_.read(input_, reply); });
      // A few bytes always fit the empty buffer of a new socket.
      if (!reply.empty()) socket_.write_some(std::exchange(reply, {}));
      if (!opening) return socket_.start_read(input_.room());
      std::visit([&](auto& request) { serve(std::move(request)); }, *opening);
    } catch (const SqlError& error) {
      const bool is_noise = error.state() == SqlState::ProtocolViolation;
      spdlog::log(is_noise ? spdlog::level::debug : spdlog::level::info, "refused a connection: {}", error.what());
      write_diagnostic(fatal(error).diagnostic(), reply);
      socket_.write_some(reply);
      end();
    }
  }

  void serve(TlsRequest) {
    guard([&] { socket_.start_tls(*rules_.tls); });
    socket_.start_read(input_.room());
  }

  void serve(CancelRequest request) {
    acceptor_.context_.engine.cancel(request.backend_pid, request.secret);
    end();
  }

  void serve(engine::Session::Login login) {
    ServerContext& context = acceptor_.context_;
    if (login.replicates) {
      context.senders.start(socket_.release(), std::move(login), std::move(input_));
      return end();
    }
    const uint64_t number = acceptor_.logins_++;
    context.threads[number % context.threads.size()]->adopt(std::make_unique<Connection>(
        context, ConnectionId{number}, socket_.release(), std::move(login), std::move(input_)));
    end();
  }

  void end() { acceptor_.handshakes_.erase(position_); }

  Acceptor& acceptor_;
  const Rules rules_;
  const Admission::Policy policy_;
  std::list<Handshake>::iterator position_;
  InputBuffer input_;
  Admission admission_;
  Socket socket_;
  Timer deadline_;
};

// Room for every session to be opening at once, and for cancel requests beside them.
Acceptor::Acceptor(EventLoop& loop, ServerContext& context, const engine::SettingValues& settings, Rules rules)
    : loop_(loop), context_(context), rules_(std::move(rules)), max_handshakes_(settings.max_connections + 256) {
  const auto port = static_cast<uint16_t>(settings.port);
  for (const std::string& address : settings.listen_addresses) {
    if (address != "localhost" && address != "*") {
      listen_on_tcp(address, port);
      continue;
    }
    listen_on_tcp(address == "*" ? "0.0.0.0" : "127.0.0.1", port);
    try {
      listen_on_tcp(address == "*" ? "::" : "::1", port);
    } catch (const SqlError& error) {
      spdlog::debug("{}", error.what());  // Many containers have no IPv6.
    }
  }
  for (const std::string& directory : settings.unix_socket_directories) {
    const std::string path = fmt::format("{}/.s.PGSQL.{}", directory, port);
    listeners_.emplace_back(loop, path, [this](Transport transport) { on_accept(std::move(transport)); });
    spdlog::info("listening on {}", path);
  }
  if (listeners_.empty()) {
    throw SqlError(SqlState::ConfigFileError, "listen_addresses and unix_socket_directories are both empty");
  }
}

Acceptor::~Acceptor() = default;

void Acceptor::listen_on_tcp(const std::string& address, uint16_t port) {
  if (!is_loopback_address(address) && !context_.engine.has_superuser_password()) {
    throw SqlError(SqlState::ConfigFileError, "cannot listen on \"{}\", which is not a loopback address", address)
        .hint("Give the superuser a password first, with firn.password_file or ALTER ROLE postgres PASSWORD.");
  }
  listeners_.emplace_back(loop_, address, port, [this](Transport transport) { on_accept(std::move(transport)); });
  spdlog::info("listening on {} port {}", address, port);
}

// The oldest gives way, so that connections that stay silent cannot keep everyone else out.
void Acceptor::on_accept(Transport transport) {
  if (handshakes_.size() >= max_handshakes_) handshakes_.pop_front();
  const auto position = handshakes_.emplace(handshakes_.end(), *this, std::move(transport));
  position->start(position);
}

}  // namespace firn::server
