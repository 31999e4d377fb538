#include "server/runtime/server.hpp"

#include <optional>

#include <pthread.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include "server/runtime/acceptor.hpp"
#include "server/runtime/partition_thread.hpp"

namespace firn::server {
namespace {

void start_logging(Severity least) {
  using namespace spdlog::level;
  constexpr level_enum levels[] = {debug, info, info, info, warn, err, critical};
  spdlog::set_default_logger(spdlog::stderr_color_mt("firn"));
  spdlog::set_pattern("%Y-%m-%d %H:%M:%S.%e %^%l%$: %v");
  spdlog::set_level(levels[static_cast<size_t>(least)]);
}

// The limits on nesting assume this much stack in every thread, whatever `ulimit -s` says.
void provide_stacks() {
  constexpr size_t stack_bytes = 8 << 20;
  pthread_attr_t attributes;
  ::pthread_attr_init(&attributes);
  ::pthread_attr_setstacksize(&attributes, stack_bytes);
  ::pthread_setattr_default_np(&attributes);
  ::pthread_attr_destroy(&attributes);
}

// The usual soft limit of 1,024 descriptors is below max_connections.
void provide_descriptors() {
  rlimit limit{};
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  ::setrlimit(RLIMIT_NOFILE, &limit);
}

// Threads inherit the mask, so these signals reach only the acceptor's loop. A forked child can still be ended with
// SIGTERM, but sits out the SIGINT that Ctrl-C sends to the whole process group.
sigset_t block_stop_signals() {
  std::signal(SIGPIPE, SIG_IGN);
  sigset_t signals;
  ::sigemptyset(&signals);
  ::sigaddset(&signals, SIGTERM);
  ::sigaddset(&signals, SIGINT);
  ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  ::pthread_atfork(nullptr, nullptr, [] {
    sigset_t terminate;
    ::sigemptyset(&terminate);
    ::sigaddset(&terminate, SIGTERM);
    ::pthread_sigmask(SIG_UNBLOCK, &terminate, nullptr);
  });
  return signals;
}

class Server {
 public:
  Server(engine::Engine& engine, const engine::SettingValues& settings)
      : context_{engine, ClientList(settings.max_connections)}, timer_(loop_) {
    acceptor_.emplace(loop_, context_, settings);
    for (uint16_t i = 0; i < engine.partition_count(); ++i) {
      context_.threads.push_back(std::make_unique<PartitionThread>(PartitionId{i}, engine));
    }
    engine.on_durable([this](Lsn durable) {
      for (const auto& thread : context_.threads) thread->on_durable(durable);
    });
  }
  ~Server() { context_.engine.on_durable({}); }

  void run(const sigset_t& stop_signals) {
    loop_.on_signal(stop_signals, [this] {
      spdlog::info("stopping");
      acceptor_.reset();
      context_.is_stopping = true;
      end_connections();
    });
    loop_.run();
  }

 private:
  // Repeats, because a cancel request that arrives between two statements does nothing.
  void end_connections() {
    constexpr int64_t pause_ms = 10;
    if (!context_.clients.has_connections()) return loop_.stop();
    for (const auto& thread : context_.threads) thread->post_turn_for_all();
    timer_.start(pause_ms, [this] {
      context_.clients.cancel_all(context_.engine);
      end_connections();
    });
  }

  ServerContext context_;
  EventLoop loop_;
  Timer timer_;
  std::optional<Acceptor> acceptor_;
};

}  // namespace

void serve(const std::string& data_directory, const engine::Settings& settings) {
  start_logging(settings.values().log_min_messages);
  provide_stacks();
  provide_descriptors();
  const sigset_t stop_signals = block_stop_signals();
  {
    engine::Engine engine(data_directory, settings);
    Server server(engine, settings.values());
    spdlog::warn("there are no passwords: firn listens on loopback only, and trusts everyone on this machine");
    spdlog::info("ready to accept connections; partitions: {}", engine.partition_count());
    server.run(stop_signals);
  }
  spdlog::info("stopped");
}

}  // namespace firn::server
