#include "server/net/event_loop.hpp"

#include <boost/asio/basic_socket_acceptor.hpp>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/generic/stream_protocol.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ip/v6_only.hpp>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/posix/basic_stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <spdlog/spdlog.h>
#include <sys/signalfd.h>
#include <sys/stat.h>

#include "common/error.hpp"

namespace firn::server {
namespace {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;
using SystemError = boost::system::system_error;
using Protocol = asio::generic::stream_protocol;
// Naming the executor spares every operation the type erasure of Asio's default.
using Executor = asio::io_context::executor_type;
using StreamSocket = asio::basic_stream_socket<Protocol, Executor>;

// A Unix socket's file outlives a killed server. It is stale if nothing answers there.
void remove_if_stale(asio::io_context& context, const std::string& path, const Protocol::endpoint& endpoint) {
  struct stat status{};
  if (::lstat(path.c_str(), &status) != 0 || !S_ISSOCK(status.st_mode)) return;
  ErrorCode error;
  StreamSocket(context).connect(endpoint, error);
  if (error == asio::error::connection_refused) ::unlink(path.c_str());
}

asio::ip::address numeric_address(const std::string& text) {
  ErrorCode invalid;
  asio::ip::address address = asio::ip::make_address(text, invalid);
  if (!invalid) return address;
  throw SqlError(SqlState::ConfigFileError, "cannot listen on \"{}\", which is no IP address", text)
      .hint("listen_addresses takes numeric addresses, localhost and *.");
}

}  // namespace

struct EventLoop::State {
  void await_signal() {
    signals.async_read_some(asio::buffer(&arrived, sizeof arrived), [this](ErrorCode error, size_t) {
      if (error) return;
      const auto number = static_cast<int>(arrived.ssi_signo);
      await_signal();
      on_signal(number);
    });
  }

  // One thread does all of a loop's I/O, so only the queue of posted tasks needs Asio's locks.
  asio::io_context context{BOOST_ASIO_CONCURRENCY_HINT_UNSAFE_IO};
  asio::executor_work_guard<Executor> keeps_running{context.get_executor()};
  asio::posix::basic_stream_descriptor<Executor> signals{context};
  signalfd_siginfo arrived{};
  std::function<void(int)> on_signal;
};

EventLoop::EventLoop() : state_(std::make_unique<State>()) {}
EventLoop::~EventLoop() = default;

void EventLoop::run() {
  while (!state_->context.stopped()) {
    try {
      state_->context.run();
    } catch (const std::exception& error) {
      spdlog::error("a connection could not be served: {}", error.what());
    }
  }
}

void EventLoop::stop() { state_->context.stop(); }

void EventLoop::post(std::function<void()> task) { asio::post(state_->context, std::move(task)); }

// Not Asio's signal_set: a forked child would inherit its handler and report its own signals to the parent.
void EventLoop::on_signal(const sigset_t& signals, std::function<void(int)> handler) {
  state_->signals.assign(::signalfd(-1, &signals, SFD_CLOEXEC));
  state_->on_signal = std::move(handler);
  state_->await_signal();
}

struct Timer::State {
  asio::steady_timer timer;
  uint64_t starts = 0;  // Cancelling misses a wait that has just expired, so each wait checks that it is the latest.
};

Timer::Timer(EventLoop& loop) : state_(std::make_shared<State>(State{asio::steady_timer(loop.state_->context)})) {}
Timer::~Timer() = default;

void Timer::start(int64_t delay_ms, std::function<void()> handler) {
  state_->timer.expires_after(std::chrono::milliseconds(delay_ms));
  state_->timer.async_wait(
      [weak = std::weak_ptr(state_), start = ++state_->starts, handler = std::move(handler)](ErrorCode) {
        if (const auto state = weak.lock(); state && state->starts == start) handler();
      });
}

struct Socket::State : std::enable_shared_from_this<State> {
  State(asio::io_context& context, Owner& owner) : socket(context), owner(&owner) {}

  // Like a plain read, it never calls the owner before it has returned.
  void read_through_tls(std::span<char> into) {
    TlsSession::Transfer transfer{};
    owner->guard([&] { transfer = tls->read(into); });
    if (transfer.status == TlsSession::Status::Done || transfer.status == TlsSession::Status::Closed) {
      asio::post(socket.get_executor(), [self = shared_from_this(), size = transfer.size_bytes] {
        if (self->owner != nullptr) self->owner->on_read(size);
      });
      return;
    }
    const bool awaits_input = transfer.status == TlsSession::Status::AwaitsInput;
    socket.async_wait(awaits_input ? StreamSocket::wait_read : StreamSocket::wait_write,
                      [self = shared_from_this(), into](ErrorCode) {
                        if (self->owner != nullptr) self->read_through_tls(into);
                      });
  }

  StreamSocket socket;
  Owner* owner;
  std::unique_ptr<TlsSession> tls;
};

Socket::Socket(EventLoop& loop, Transport transport, Owner& owner)
    : state_(std::make_shared<State>(loop.state_->context, owner)) {
  state_->socket.assign(Protocol(AF_UNSPEC, 0), transport.descriptor_);
  transport.descriptor_ = -1;
  state_->tls = std::move(transport.tls_);
}

Socket::~Socket() {
  state_->owner = nullptr;
  if (state_->tls) state_->tls->close();
  ErrorCode ignored;
  state_->socket.close(ignored);
}

void Socket::start_tls(const TlsContext& context) {
  state_->tls = std::make_unique<TlsSession>(context, state_->socket.native_handle());
}

void Socket::start_read(std::span<char> into) {
  if (state_->tls) return state_->read_through_tls(into);
  state_->socket.async_read_some(asio::buffer(into.data(), into.size()), [state = state_](ErrorCode, size_t size) {
    if (state->owner != nullptr) state->owner->on_read(size);
  });
}

void Socket::wait_until_writable() {
  state_->socket.async_wait(StreamSocket::wait_write, [state = state_](ErrorCode) {
    if (state->owner != nullptr) state->owner->on_writable();
  });
}

std::optional<size_t> Socket::write_some(std::string_view bytes) {
  if (state_->tls) {
    const TlsSession::Transfer transfer = state_->tls->write(bytes);
    return transfer.status == TlsSession::Status::Closed ? std::nullopt : std::optional(transfer.size_bytes);
  }
  const ssize_t sent = ::send(state_->socket.native_handle(), bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
  if (sent >= 0) return sent;
  if (errno == EAGAIN || errno == EINTR) return 0;
  return std::nullopt;
}

Transport Socket::release() { return Transport(state_->socket.release(), std::move(state_->tls)); }

bool is_loopback_address(const std::string& address) { return numeric_address(address).is_loopback(); }

struct Listener::State : std::enable_shared_from_this<State> {
  State(EventLoop& loop, Handler handler) : acceptor(loop.state_->context), retry(loop), handler(std::move(handler)) {}

  void listen(const Protocol::endpoint& endpoint) {
    acceptor.open(endpoint.protocol());
    acceptor.set_option(asio::socket_base::reuse_address(true));
    if (endpoint.protocol().family() == AF_INET6) acceptor.set_option(asio::ip::v6_only(true));
    acceptor.bind(endpoint);
    acceptor.listen();
    accept_next();
  }

  void accept_next() {
    acceptor.async_accept([weak = weak_from_this()](ErrorCode error, StreamSocket socket) {
      if (const auto self = weak.lock()) self->on_accept(error, socket);
    });
  }

  void on_accept(ErrorCode error, StreamSocket& socket) {
    if (error) {
      // Most likely out of descriptors, which trying again at once would not cure.
      constexpr int64_t pause_ms = 100;
      spdlog::warn("cannot accept a connection: {}", error.message());
      retry.start(pause_ms, [this] { accept_next(); });
      return;
    }
    accept_next();
    if (socket_path.empty()) {
      socket.set_option(asio::ip::tcp::no_delay(true), error);
      socket.set_option(asio::socket_base::keep_alive(true), error);
    }
    handler(Transport(socket.release()));
  }

  asio::basic_socket_acceptor<Protocol, Executor> acceptor;
  Timer retry;
  Handler handler;
  std::string socket_path;
};

Listener::Listener(EventLoop& loop, const std::string& address, uint16_t port, Handler handler)
    : state_(std::make_shared<State>(loop, std::move(handler))) {
  try {
    state_->listen(asio::ip::tcp::endpoint(numeric_address(address), port));
  } catch (const SystemError& error) {
    throw SqlError(SqlState::SystemError, "cannot listen on {} port {}: {}", address, port, error.code().message())
        .hint("If another server has this port, choose a different one with --port.");
  }
}

Listener::Listener(EventLoop& loop, const std::string& socket_path, Handler handler)
    : state_(std::make_shared<State>(loop, std::move(handler))) {
  try {
    const Protocol::endpoint endpoint = asio::local::stream_protocol::endpoint(socket_path);
    remove_if_stale(loop.state_->context, socket_path, endpoint);
    state_->listen(endpoint);
  } catch (const SystemError& error) {
    throw SqlError(SqlState::SystemError, "cannot listen on {}: {}", socket_path, error.code().message())
        .hint("Choose a different port, or change unix_socket_directories.");
  }
  state_->socket_path = socket_path;
  ::chmod(socket_path.c_str(), ACCESSPERMS);  // As open to local users as the loopback port is.
}

Listener::~Listener() {
  if (!state_->socket_path.empty()) ::unlink(state_->socket_path.c_str());
}

}  // namespace firn::server
