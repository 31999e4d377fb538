// Passes what an operator learns while it runs sideways, into a scan below it. That scan then skips blocks and rows
// that are of no use, before it unpacks them. Call these before the scan is produced; they do nothing where it would be
// wrong.
#pragma once

#include "codegen/emit/tuple_layout.hpp"

namespace firn::codegen {

struct JoinSite;

struct PassedKey {
  const sql::Expr* build;
  const sql::Expr* probe;
  uint32_t number;  // In JoinSite::integer_keys.
};

// The integer keys of a hash join, to the scan that yields the probe side's key.
void pass_keys_to_scans(Emitter& e, const sql::Operator& join, std::span<const PassedKey> keys, SiteId id,
                        JoinSite& site);
// The last first key that is still among the top rows of a sort.
void pass_top_to_scan(Emitter& e, const sql::Operator& input, const sql::SortKey& key, SiteId sort);

}  // namespace firn::codegen
