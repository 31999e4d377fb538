// A base copy is a store's committed state as a series of parts: a CopyHeader; each of the blocks listed there that the
// receiver lacks, once and in that order; and the frames of a checkpoint. Standbys and backups both start from one.
#pragma once

#include <span>
#include <string_view>

#include "common/function_ref.hpp"
#include "storage/durability/lineage.hpp"

namespace firn::storage {

struct StoreState;

// For a forked child, whose mappings keep the blocks readable whatever the server does to their files. `held` are the
// sorted checksums of the receiver's blocks.
void write_base_copy(const StoreState& store, Lsn lsn, const History& history, std::span<const uint64_t> held,
                     FunctionRef<void(std::string_view part)> emit);

}  // namespace firn::storage
