// systemd's protocol for services of Type=notify, so that `systemctl start` returns only once recovery is over.
#pragma once

#include <string_view>

namespace firn::server {

// `state` is such as "READY=1". Does nothing unless NOTIFY_SOCKET names a socket.
void notify_service_manager(std::string_view state);

}  // namespace firn::server
