// The server's log, on standard error.
#pragma once

#include "common/error.hpp"

namespace firn::server {

// Each message is one line: control characters in it are escaped, so that no name or value can pass for another entry.
void start_logging(Severity least);
void set_log_level(Severity least);

}  // namespace firn::server
