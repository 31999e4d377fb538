// BlockFiles::keep_within(): which blocks stay in memory.
#include <algorithm>

#include "storage/durability/block_files.hpp"

namespace firn::storage {

std::vector<std::shared_ptr<StoredBlock>> BlockFiles::blocks_in_use() {
  std::vector<std::shared_ptr<StoredBlock>> blocks;
  const std::lock_guard lock(mutex_);
  blocks.reserve(in_use_.size());
  for (const auto& [number, entry] : in_use_) {
    if (std::shared_ptr<StoredBlock> block = entry.lock()) blocks.push_back(std::move(block));
  }
  return blocks;
}

// Scans say that they have used a block. Lookups by key are too short for that, and show as pages that have come back.
void BlockFiles::keep_within(uint64_t budget_bytes) {
  if (stored_bytes_ <= budget_bytes) return;
  std::vector<std::shared_ptr<StoredBlock>> blocks = blocks_in_use();
  ++round_;
  uint64_t resident_bytes = 0;
  for (const auto& stored : blocks) {
    const uint64_t size_bytes = stored->block().resident_bytes();
    if (stored->block().take_use() || size_bytes > stored->resident_bytes_) stored->used_in_round_ = round_;
    stored->resident_bytes_ = size_bytes;
    resident_bytes += size_bytes;
  }
  // Among equals the largest goes first: it was scanned, and reads back far faster than scattered pages do.
  std::ranges::sort(blocks, {},
                    [](const auto& stored) { return std::pair(stored->used_in_round_, ~stored->resident_bytes_); });
  for (const auto& stored : blocks) {
    if (resident_bytes <= budget_bytes) break;
    if (stored->resident_bytes_ == 0) continue;
    stored->block().evict();
    resident_bytes -= std::exchange(stored->resident_bytes_, 0);
  }
}

}  // namespace firn::storage
