#include "engine/settings/configuration.hpp"

namespace firn::engine {

std::shared_ptr<const Settings> Configuration::current() {
  const std::lock_guard lock(mutex_);
  return current_;
}

void Configuration::replace(Settings settings) {
  const std::lock_guard lock(mutex_);
  current_ = std::make_shared<const Settings>(std::move(settings));
  ++version_;
}

void Configuration::on_reload_request(std::function<void()> listener) {
  const std::lock_guard lock(mutex_);
  listener_ = std::move(listener);
}

void Configuration::request_reload() {
  const std::lock_guard lock(mutex_);
  if (listener_) listener_();
}

}  // namespace firn::engine
