#include "server/runtime/server.hpp"

#include <optional>

#include <pthread.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "engine/replication/replication.hpp"
#include "server/config/config_file.hpp"
#include "server/replication/follower.hpp"
#include "server/runtime/acceptor.hpp"
#include "server/runtime/logging.hpp"
#include "server/runtime/metrics_endpoint.hpp"
#include "server/runtime/partition_thread.hpp"
#include "server/runtime/reload.hpp"
#include "server/runtime/service_manager.hpp"

namespace firn::server {
namespace {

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
sigset_t block_signals() {
  std::signal(SIGPIPE, SIG_IGN);
  sigset_t signals;
  ::sigemptyset(&signals);
  ::sigaddset(&signals, SIGTERM);
  ::sigaddset(&signals, SIGINT);
  ::sigaddset(&signals, SIGHUP);
  ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  ::pthread_atfork(nullptr, nullptr, [] {
    sigset_t terminate;
    ::sigemptyset(&terminate);
    ::sigaddset(&terminate, SIGTERM);
    ::pthread_sigmask(SIG_UNBLOCK, &terminate, nullptr);
  });
  return signals;
}

// It holds the passwords' verifiers and all data, whatever the privileges say.
void keep_private(const std::string& directory) {
  struct stat status{};
  if (::stat(directory.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) ||
      (status.st_mode & (S_IRWXG | S_IRWXO)) == 0)
    return;
  if ((status.st_mode & S_ISVTX) != 0 || ::chmod(directory.c_str(), S_IRWXU) != 0) {
    throw SqlError(SqlState::InsufficientPrivilege, "data directory \"{}\" is open to other users", directory)
        .hint("Choose a directory of its own, which belongs to the user that runs firn.");
  }
  spdlog::warn("closed the data directory to other users");
}

class Server {
 public:
  Server(engine::Engine& engine, const engine::SettingValues& settings, Acceptor::Rules rules)
      : context_{engine, ClientList(settings.max_connections)}, timer_(loop_), follower_timer_(loop_) {
    acceptor_.emplace(loop_, context_, settings, std::move(rules));
    if (settings.metrics_port != 0)
      metrics_.emplace(loop_, engine, settings.metrics_address, static_cast<uint16_t>(settings.metrics_port));
    for (uint16_t i = 0; i < engine.partition_count(); ++i) {
      context_.threads.push_back(std::make_unique<PartitionThread>(PartitionId{i}, engine));
    }
    engine.on_durable([this](Lsn durable) {
      for (const auto& thread : context_.threads) thread->on_durable(durable);
    });
  }
  ~Server() {
    context_.engine.on_durable({});
    context_.engine.on_reload_request({});
  }

  void restart_after_new_copy(const Follower& follower) {
    constexpr int64_t pause_ms = 100;
    if (context_.is_stopping) return;
    if (!follower.has_new_copy() || context_.engine.replication().is_promoting())
      return follower_timer_.start(pause_ms, [this, &follower] { restart_after_new_copy(follower); });
    spdlog::info("restarting with the new copy of the data");
    ending_ = Ending::WantsRestart;
    close();
  }

  Ending run(const sigset_t& signals, const std::string& data_directory, const SettingsSource& source) {
    const auto handle = [&, this](int signal) {
      if (signal != SIGHUP) ending_ = Ending::Stopped;
      if (context_.is_stopping) return;
      signal == SIGHUP ? reload(data_directory, source, context_.engine, *acceptor_) : stop();
    };
    loop_.on_signal(signals, handle);
    context_.engine.on_reload_request([this, handle] { loop_.post([handle] { handle(SIGHUP); }); });
    notify_service_manager("READY=1");
    loop_.run();
    context_.engine.replication().hand_over();
    return ending_;
  }

 private:
  void stop() {
    spdlog::info("stopping");
    notify_service_manager("STOPPING=1");
    close();
  }

  void close() {
    acceptor_.reset();
    context_.is_stopping = true;
    end_connections(0);
  }

  // Repeats, because a cancel request that arrives between two statements does nothing.
  void end_connections(int64_t waited_ms) {
    constexpr int64_t pause_ms = 10;
    constexpr int64_t patience_ms = 5000;
    context_.drops_held_replies = waited_ms >= patience_ms;
    if (!context_.clients.has_connections()) return loop_.stop();
    for (const auto& thread : context_.threads) thread->post_turn_for_all();
    timer_.start(pause_ms, [this, waited_ms] {
      context_.clients.cancel_all(context_.engine);
      end_connections(waited_ms + pause_ms);
    });
  }

  ServerContext context_;
  EventLoop loop_;
  Timer timer_;
  Timer follower_timer_;
  Ending ending_ = Ending::Stopped;
  std::optional<Acceptor> acceptor_;
  std::optional<MetricsEndpoint> metrics_;
};

Ending open_and_serve(const CommandLine& command, const SettingsSource& source, const sigset_t& signals) {
  const std::string& directory = command.data_directory;
  const engine::SettingValues& settings = command.settings.values();
  prepare_data_directory(directory, command.standby_of, settings.wal_receiver_timeout_ms);
  engine::Engine engine(directory, command.settings, command.standby_of.has_value());
  std::optional<Follower> follower;
  if (command.standby_of) {
    follower.emplace(engine, *command.standby_of, directory);
  } else if (engine.replication().in_recovery()) {
    spdlog::warn("this is a standby that follows nobody; start it with --standby-of, or call pg_promote()");
  } else if (!settings.password_file.empty() && !engine.has_superuser_password()) {
    engine.set_superuser_password(read_password_file(settings.password_file));
  }
  Server server(engine, settings, login_rules(directory, settings));
  if (follower) server.restart_after_new_copy(*follower);
  if (!engine.has_superuser_password()) {
    spdlog::warn("the superuser has no password: firn listens on loopback only, and trusts everyone on this machine");
  }
  spdlog::info("ready to accept connections; partitions: {}", engine.partition_count());
  return server.run(signals, directory, source);
}

}  // namespace

Ending serve(const CommandLine& command, const SettingsSource& source) {
  start_logging(command.settings.values().log_min_messages);
  provide_stacks();
  provide_descriptors();
  const sigset_t signals = block_signals();
  keep_private(command.data_directory);
  try {
    if (open_and_serve(command, source, signals) == Ending::WantsRestart) return Ending::WantsRestart;
  } catch (const Stopped&) {
    spdlog::info("no longer waiting for the primary");
  }
  spdlog::info("stopped");
  return Ending::Stopped;
}

}  // namespace firn::server
