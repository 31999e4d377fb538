// The life of a snapshot process.
#pragma once

#include "engine/snapshot/child_process.hpp"

namespace firn::engine {

struct SessionState;

// Answers the parent's requests until it hangs up. `session` is the child's copy of the one that forked. The plans come
// from the inherited cache, and machine code from the region that all processes share.
void serve_queries(SessionState& session, const Channel& parent, const std::atomic<bool>& cancelled);

}  // namespace firn::engine
