// Passes what a hash join has learnt of its integer keys sideways, into the scan that yields the probe side's key. That
// scan then skips blocks and rows that cannot match, before it unpacks them.
#pragma once

#include "codegen/emit/tuple_layout.hpp"

namespace firn::codegen {

struct JoinSite;

struct PassedKey {
  const sql::Expr* build;
  const sql::Expr* probe;
  uint32_t number;  // In JoinSite::integer_keys.
};

// Call it before the probe side is produced. Does nothing where it would be wrong.
void pass_keys_to_scans(Emitter& e, const sql::Operator& join, std::span<const PassedKey> keys, SiteId id,
                        JoinSite& site);

}  // namespace firn::codegen
