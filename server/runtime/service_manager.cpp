#include "server/runtime/service_manager.hpp"

#include <cstddef>
#include <cstdlib>

#include <spdlog/spdlog.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

namespace firn::server {

void notify_service_manager(std::string_view state) {
  const char* variable = std::getenv("NOTIFY_SOCKET");
  const std::string_view path = variable != nullptr ? variable : "";
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.empty() || path.size() > sizeof address.sun_path) return;
  path.copy(address.sun_path, path.size());
  if (path.starts_with('@')) address.sun_path[0] = '\0';  // The abstract namespace.

  const int descriptor = ::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  if (::sendto(descriptor, state.data(), state.size(), MSG_DONTWAIT, reinterpret_cast<const sockaddr*>(&address),
               offsetof(sockaddr_un, sun_path) + path.size()) < 0) {
    spdlog::warn("could not tell the service manager {}", state);
  }
  if (descriptor >= 0) ::close(descriptor);
}

}  // namespace firn::server
