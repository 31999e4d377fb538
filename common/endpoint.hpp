#pragma once

#include <cstdint>
#include <string>

namespace firn {

// One end of a connection. That of a Unix socket has no address, and -1 as its port.
struct Endpoint {
  std::string address;  // In numbers.
  int32_t port = -1;
};

}  // namespace firn
