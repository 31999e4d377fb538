#include "server/runtime/acceptor.hpp"

#include <spdlog/spdlog.h>

#include "server/protocol/diagnostics.hpp"
#include "server/protocol/startup.hpp"
#include "server/runtime/connection.hpp"

namespace firn::server {

class Acceptor::Handshake final : Socket::Owner {
 public:
  Handshake(Acceptor& acceptor, int descriptor)
      : acceptor_(acceptor), socket_(acceptor.loop_, descriptor, *this), deadline_(acceptor.loop_) {}

  void start(std::list<Handshake>::iterator position) {
    position_ = position;
    deadline_.start(acceptor_.login_timeout_ms_, [this] { end(); });
    socket_.start_read(input_.room());
  }

 private:
  void on_read(size_t size_bytes) override {
    if (size_bytes == 0) return end();
    input_.commit(size_bytes);
    std::string reply;
    try {
      std::optional<Opening> opening = reader_.read(input_, reply);
      // A few bytes always fit the empty buffer of a new socket.
      if (!reply.empty()) socket_.write_some(reply);
      if (!opening) return socket_.start_read(input_.room());
      std::visit([&](auto& request) { serve(std::move(request)); }, *opening);
    } catch (const SqlError& error) {
      spdlog::debug("refused a connection: {}", error.what());
      write_diagnostic(fatal(error).diagnostic(), reply);
      socket_.write_some(reply);
    }
    end();
  }

  void serve(CancelRequest request) { acceptor_.context_.engine.cancel(request.backend_pid, request.secret); }

  void serve(engine::Session::Login login) {
    ServerContext& context = acceptor_.context_;
    const uint64_t number = acceptor_.logins_++;
    context.threads[number % context.threads.size()]->adopt(std::make_unique<Connection>(
        context, ConnectionId{number}, socket_.release(), std::move(login), std::move(input_)));
  }

  void end() { acceptor_.handshakes_.erase(position_); }

  Acceptor& acceptor_;
  std::list<Handshake>::iterator position_;
  InputBuffer input_;
  StartupReader reader_;
  Socket socket_;
  Timer deadline_;
};

Acceptor::Acceptor(EventLoop& loop, ServerContext& context, const engine::SettingValues& settings)
    : loop_(loop), context_(context), login_timeout_ms_(settings.authentication_timeout_ms) {
  const auto port = static_cast<uint16_t>(settings.port);
  for (const std::string& address : settings.listen_addresses) {
    listen_on_tcp(address == "localhost" ? "127.0.0.1" : address, port);
    if (address != "localhost") continue;
    try {
      listen_on_tcp("::1", port);
    } catch (const SqlError& error) {
      spdlog::debug("{}", error.what());  // Many containers have no IPv6.
    }
  }
  for (const std::string& directory : settings.unix_socket_directories) {
    const std::string path = fmt::format("{}/.s.PGSQL.{}", directory, port);
    listeners_.emplace_back(loop, path, [this](int descriptor) { on_accept(descriptor); });
    spdlog::info("listening on {}", path);
  }
  if (listeners_.empty()) {
    throw SqlError(SqlState::ConfigFileError, "listen_addresses and unix_socket_directories are both empty");
  }
}

Acceptor::~Acceptor() = default;

void Acceptor::listen_on_tcp(const std::string& address, uint16_t port) {
  listeners_.emplace_back(loop_, address, port, [this](int descriptor) { on_accept(descriptor); });
  spdlog::info("listening on {} port {}", address, port);
}

void Acceptor::on_accept(int descriptor) {
  const auto position = handshakes_.emplace(handshakes_.end(), *this, descriptor);
  position->start(position);
}

}  // namespace firn::server
