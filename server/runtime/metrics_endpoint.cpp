#include "server/runtime/metrics_endpoint.hpp"

#include <array>

#include <spdlog/spdlog.h>

namespace firn::server {
namespace {

constexpr size_t most_exchanges = 64;
constexpr size_t longest_request_bytes = 8 << 10;
constexpr int64_t exchange_timeout_ms = 10'000;

std::string http_response(std::string_view status, std::string_view body, std::string_view more_headers = {}) {
  return fmt::format(
      "HTTP/1.1 {}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\nContent-Length: {}\r\n"
      "Connection: close\r\n{}\r\n{}",
      status, body.size(), more_headers, body);
}

}  // namespace

class MetricsEndpoint::Exchange final : Socket::Owner {
 public:
  Exchange(MetricsEndpoint& endpoint, Transport transport)
      : endpoint_(endpoint), socket_(endpoint.loop_, std::move(transport), *this), deadline_(endpoint.loop_) {}

  void start(std::list<Exchange>::iterator position) {
    position_ = position;
    deadline_.start(exchange_timeout_ms, [this] { end(); });
    socket_.start_read(request_);
  }

 private:
  void on_read(size_t size_bytes) override {
    if (size_bytes == 0) return end();
    const std::string_view request(request_.data(), received_bytes_ += size_bytes);
    if (request.find("\r\n\r\n") != request.npos || request.find("\n\n") != request.npos) {
      unsent_ = endpoint_.respond(request);
    } else if (received_bytes_ < request_.size()) {
      return socket_.start_read(std::span(request_).subspan(received_bytes_));
    } else {
      unsent_ = http_response("431 Request Header Fields Too Large", "");
    }
    on_writable();
  }

  void on_writable() override {
    const std::optional<size_t> sent_bytes = socket_.write_some(unsent_);
    if (!sent_bytes || unsent_.erase(0, *sent_bytes).empty()) return end();
    socket_.wait_until_writable();
  }

  void end() { endpoint_.exchanges_.erase(position_); }

  MetricsEndpoint& endpoint_;
  std::list<Exchange>::iterator position_;
  std::array<char, longest_request_bytes> request_{};
  size_t received_bytes_ = 0;
  std::string unsent_;
  Socket socket_;
  Timer deadline_;
};

MetricsEndpoint::MetricsEndpoint(EventLoop& loop, engine::Engine& engine, const std::string& address, uint16_t port)
    : loop_(loop),
      engine_(engine),
      listener_(loop, address, port, [this](Transport transport) { on_accept(std::move(transport)); }) {
  spdlog::info("serving metrics on {} port {}", address, port);
}

MetricsEndpoint::~MetricsEndpoint() = default;

void MetricsEndpoint::on_accept(Transport transport) {
  if (exchanges_.size() >= most_exchanges) exchanges_.pop_front();
  const auto position = exchanges_.emplace(exchanges_.end(), *this, std::move(transport));
  position->start(position);
}

std::string MetricsEndpoint::respond(std::string_view request) const {
  constexpr std::string_view method = "GET ";
  if (!request.starts_with(method)) return http_response("405 Method Not Allowed", "", "Allow: GET\r\n");
  request.remove_prefix(method.size());
  if (request.substr(0, request.find_first_of(" ?\r\n")) != "/metrics")
    return http_response("404 Not Found", "The metrics are at /metrics.\n");
  return http_response("200 OK", engine_.metrics());
}

}  // namespace firn::server
