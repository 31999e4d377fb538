// RAISE, exception handlers and transaction control in routines.
#pragma once

#include "codegen/runtime/frame.hpp"
#include "common/error.hpp"

namespace firn::codegen {

struct GuardSite : Site {
  std::vector<std::vector<SqlState>> handlers;  // As in sql::step::Block.
};

namespace runtime {

// `texts` are the SQLSTATE, and then the diagnostic_texts.
inline constexpr uint32_t error_texts = 1 + std::size(diagnostic_texts);

// An error becomes the frame's failure, without the cost of being thrown.
void raise(Frame& frame, Severity severity, const Value* texts, uint32_t count);
void guard_open(Frame& frame, SiteId site);
// Takes over the frame's failure if a handler matches, and returns that handler's number from 1. Otherwise returns 0.
uint32_t guard_catch(Frame& frame, SiteId site, Value* texts);
// Copies a value's bytes, which may lie in a table, so that they outlast the transaction.
void keep_bytes(Frame& frame, Value* value);
void end_transaction(Frame& frame, bool commit, bool chain);
// Takes over the frame's failure if the procedure has to go back to its last COMMIT.
bool recover(Frame& frame);

}  // namespace runtime
}  // namespace firn::codegen
