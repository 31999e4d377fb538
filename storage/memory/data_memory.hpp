// Counts the private memory of all stored data in the process: hot rows, index nodes, old versions, and the undo and
// redo of large transactions. Blocks are file mappings, which the system can drop, and do not count. Any thread may
// call.
#pragma once

#include <cstddef>

namespace firn::storage::data_memory {

void set_limit(size_t size_bytes);
size_t used_bytes();

// Throws 53200, and counts nothing, if that would pass the limit.
void charge(size_t size_bytes);
void refund(size_t size_bytes) noexcept;

// A commit cannot fail once it is in the log, so its versions are counted whatever the limit, and the next is refused.
void add_versions(size_t size_bytes) noexcept;
void remove_versions(size_t size_bytes) noexcept;
// Throws 53200 if the limit is passed and old versions have a real share in that.
void check_room_for_versions();

}  // namespace firn::storage::data_memory
