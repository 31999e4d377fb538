#include "server/replication/alarm.hpp"

#include <csignal>

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "common/error.hpp"

namespace firn::server {

Alarm::Alarm(bool heeds_signals)
    : descriptor_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)), heeds_signals_(heeds_signals) {
  if (descriptor_ < 0) throw SqlError(SqlState::SystemError, "out of file descriptors");
}

Alarm::~Alarm() { ::close(descriptor_); }

void Alarm::ring() const { ::eventfd_write(descriptor_, 1); }

void Alarm::stop() {
  is_stopped_ = true;
  ring();
}

void Alarm::check() const {
  if (is_stopped_) throw Stopped{};
  sigset_t pending;
  if (!heeds_signals_ || ::sigpending(&pending) != 0) return;
  if (::sigismember(&pending, SIGTERM) == 1 || ::sigismember(&pending, SIGINT) == 1) throw Stopped{};
}

bool Alarm::wait(int descriptor, short events, std::chrono::milliseconds time) const {
  check();
  pollfd watched[] = {{descriptor, events, 0}, {descriptor_, POLLIN, 0}};
  ::poll(watched, std::size(watched), static_cast<int>(time.count()));
  if (eventfd_t rings = 0; watched[1].revents != 0) ::eventfd_read(descriptor_, &rings);
  check();
  return watched[0].revents != 0;
}

void Alarm::sleep(std::chrono::milliseconds time) const {
  using Clock = std::chrono::steady_clock;
  for (const Clock::time_point end = Clock::now() + time; Clock::now() < end;)
    wait(-1, 0, std::max(std::chrono::ceil<std::chrono::milliseconds>(end - Clock::now()), {}));
}

}  // namespace firn::server
