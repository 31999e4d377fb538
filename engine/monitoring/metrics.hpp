// The server's figures in Prometheus's text format. They hold no name, text or value from any database.
#pragma once

#include <string>

namespace firn::engine {

struct Services;

// The thread is inside the fork gate. It waits for no token.
std::string print_metrics(Services& services);

}  // namespace firn::engine
