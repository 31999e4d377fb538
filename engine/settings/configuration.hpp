// The server's settings as of the last reload. Any thread inside the fork gate may call.
#pragma once

#include <atomic>
#include <functional>
#include <memory>

#include "engine/settings/settings.hpp"
#include "engine/threads/fork_gate.hpp"

namespace firn::engine {

class Configuration {
 public:
  explicit Configuration(const Settings& at_start) : current_(std::make_shared<const Settings>(at_start)) {}

  std::shared_ptr<const Settings> current();
  // Grows with each replace(). It takes no lock, so a session can ask before every transaction.
  uint64_t version() const { return version_.load(std::memory_order_acquire); }
  void replace(Settings settings);

  // Only the server knows where the settings come from. The listener must not wait.
  void on_reload_request(std::function<void()> listener);
  void request_reload();

 private:
  ForkSafeMutex mutex_;
  std::shared_ptr<const Settings> current_;
  std::function<void()> listener_;
  std::atomic<uint64_t> version_ = 0;
};

}  // namespace firn::engine
