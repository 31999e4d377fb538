#include "storage/archive/base_copy.hpp"

#include <ctime>
#include <map>
#include <set>

#include "storage/archive/manifest.hpp"
#include "storage/durability/checkpoint.hpp"
#include "storage/store_state.hpp"
#include "storage/table/chunk.hpp"

namespace firn::storage {

void write_base_copy(const StoreState& store, Lsn lsn, const History& history, std::span<const uint64_t> held,
                     FunctionRef<void(std::string_view)> emit) {
  CopyHeader header{.lsn = lsn,
                    .unix_time_s = std::time(nullptr),
                    .geometry = {store.directory.partition_count(), store.directory.chunk_rows()},
                    .history = history,
                    .checkpoint_frames = first_chunk_frame};
  std::map<uint64_t, const DataBlock*> blocks;
  for_each_checkpointed_chunk(store, [&](const Fragment&, const Chunk& chunk) {
    ++header.checkpoint_frames;
    for (ColumnPosition column = 0; column < chunk.layout().columns.size(); ++column) {
      const StoredBlock* stored = chunk.backing(column).block.get();
      if (chunk.is_frozen(column)) blocks[stored->number()] = &stored->block();
    }
  });
  for (const auto& [number, block] : blocks) header.blocks.push_back({number, block->checksum(), block->size_bytes()});

  std::string first_part;
  ByteWriter out(first_part);
  header.encode(out);
  emit(first_part);
  std::set<uint64_t> delivered(held.begin(), held.end());
  for (const auto& [number, block] : blocks) {
    if (delivered.insert(block->checksum()).second) emit(block->bytes());
  }
  encode_checkpoint(store, lsn, emit);
}

}  // namespace firn::storage
