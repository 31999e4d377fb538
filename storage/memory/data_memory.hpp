// Counts the private memory of all stored data in the process: hot rows, index nodes and large redo records. Blocks are
// file mappings, which the system can drop, and do not count. Any thread may call.
#pragma once

#include <cstddef>

namespace firn::storage::data_memory {

void set_limit(size_t size_bytes);
size_t used_bytes();

// Throws 53200, and counts nothing, if that would pass the limit.
void charge(size_t size_bytes);
void refund(size_t size_bytes) noexcept;

}  // namespace firn::storage::data_memory
