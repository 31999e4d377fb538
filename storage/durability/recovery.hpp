#pragma once

namespace firn::storage {

struct StoreState;

// Fills an empty store from its checkpoint and its log, builds the indexes and opens the log for appending. It changes
// no file until all of them have been found sound.
void recover(StoreState& store);

}  // namespace firn::storage
