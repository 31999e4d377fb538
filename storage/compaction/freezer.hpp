// Freezing turns column groups of a chunk into a Data Block while transactions go on, also those that write the other
// groups: copy them a column at a time, compress and store the copy without any token, and install the block only if
// none of their values has changed meanwhile.
#pragma once

#include <cstdint>
#include <span>

namespace firn::storage {

class Fragment;
struct StoreState;

// The caller holds no token. Groups that are frozen already are left out. False if that is all of them, if the chunk is
// not there, if some snapshot does not see the groups' newest values, or if they changed meanwhile.
bool freeze_groups(Fragment& fragment, uint32_t number, std::span<const uint16_t> groups, StoreState& store);

}  // namespace firn::storage
