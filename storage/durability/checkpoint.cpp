#include "storage/durability/checkpoint.hpp"

#include <map>
#include <mutex>

#include "common/error.hpp"
#include "storage/durability/encoding.hpp"
#include "storage/durability/framed_file.hpp"
#include "storage/durability/parallel.hpp"
#include "storage/durability/redo.hpp"
#include "storage/durability/replay.hpp"
#include "storage/index/index.hpp"
#include "storage/store_state.hpp"
#include "storage/table/table.hpp"

namespace firn::storage {
namespace {

enum class ColumnPlace : uint8_t { WholeBlock, Hot, OtherBlock };

bool has_bit(std::string_view bitmap, uint32_t slot) { return (bitmap[slot / 8] >> slot % 8 & 1) != 0; }

std::string encode_definitions(const StoreState& store) {
  std::string record = redo::reserve_ids(store.registry.last_id()) + store.sequences.encode_unlocked();
  for (const auto& [key, value] : store.registry.unlocked().metadata) record += redo::put_metadata(key, value);
  for (const auto& [id, table] : store.registry.unlocked().tables) {
    if (!table->state().committed) continue;
    record += redo::create_table(id, table->schema());
    // Oldest first, since their order decides which of several violated keys is reported.
    std::string indexes;
    for (const Index* index = table->newest_index(); index != nullptr; index = index->older()) {
      if (index->state().committed) indexes.insert(0, redo::create_index(id, index->id(), index->schema()));
    }
    record += indexes;
  }
  return record;
}

void decode_definitions(StoreState& store, std::string_view record) {
  try {
    Replayer replayer(store);
    replayer.add(record);
    replayer.finish();
  } catch (const Replayer::Misfit& misfit) {
    throw SqlError(SqlState::DataCorrupted, "{}", misfit.problem);
  }
}

void encode_column(const Chunk& chunk, ColumnPosition column, std::string_view present, std::string& frame) {
  const ColumnLayout& layout = chunk.layout().columns[column];
  size_t size = frame.size();
  for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
    if (!has_bit(present, slot)) continue;
    const Value value = chunk.read_as_seen(slot, {}, column);
    const size_t bound = size + max_encoded_bytes(layout, value);
    if (bound > frame.size()) frame.resize(bound + size_t{chunk.size() - slot} * width_bytes(layout.physical));
    size = encode_value(frame.data() + size, layout, value) - frame.data();
  }
  frame.resize(size);
}

void encode_reference(ByteWriter& out, const StoredBlock* block) {
  out.put(block == nullptr ? uint64_t{0} : block->number());
  out.put(block == nullptr ? uint64_t{0} : block->block().checksum());
}

// The block with all of the chunk's columns, if any is still read from there.
const StoredBlock* whole_block(const Chunk& chunk) {
  const size_t count = chunk.layout().columns.size();
  for (ColumnPosition column = 0; column < count; ++column) {
    const StoredBlock* block = chunk.backing(column).block.get();
    if (chunk.is_frozen(column) && block->block().column_count() == count) return block;
  }
  return nullptr;
}

void encode_chunk(const Fragment& fragment, const Chunk& chunk, std::string& frame) {
  frame.clear();
  const Table& table = fragment.table();
  const StoredBlock* block = whole_block(chunk);
  ByteWriter out(frame);
  out.put(table.id());
  out.put(fragment.number());
  out.put(chunk.number());
  out.put(chunk.size());
  encode_reference(out, block);
  std::string present((chunk.size() + 7) / 8, '\0');
  for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
    if (chunk.is_visible(slot, {})) present[slot / 8] = static_cast<char>(present[slot / 8] | 1 << slot % 8);
  }
  frame += present;
  for (ColumnPosition column = 0; column < table.layout().columns.size(); ++column) {
    const Chunk::Backing& backing = chunk.backing(column);
    if (!chunk.is_frozen(column)) {
      out.put(ColumnPlace::Hot);
      encode_column(chunk, column, present, frame);
    } else if (backing.block.get() == block) {
      out.put(ColumnPlace::WholeBlock);
    } else {
      out.put(ColumnPlace::OtherBlock);
      encode_reference(out, backing.block.get());
      out.put(backing.index);
    }
  }
}

// Reads the part of a chunk's frame after its size.
class ChunkDecoder {
 public:
  ChunkDecoder(BlockFiles& files, Chunk& chunk, uint32_t rows) : files_(files), chunk_(chunk), rows_(rows) {}

  void decode(ByteReader& in, Fragment& fragment) {
    const Reference whole = in.get<Reference>();
    const std::string_view present = in.get_bytes((rows_ + 7) / 8);
    for (ColumnPosition column = 0; column < chunk_.layout().columns.size(); ++column)
      find_column(in, column, whole, present);

    for (const auto& [number, use] : blocks_) chunk_.freeze(use.block, use.columns);
    if (blocks_.empty()) {
      fragment.grow(chunk_, rows_);
      chunk_.extend(rows_);
    }
    chunk_.thaw_unfilled_groups();
    for (uint32_t slot = 0; slot < rows_; ++slot) chunk_.set_deleted(slot, !has_bit(present, slot));
    for (auto& [column, values] : hot_columns_) {
      check_stored(!chunk_.is_frozen(column), "column group");
      for (uint32_t slot = 0; slot < rows_; ++slot) {
        if (has_bit(present, slot)) chunk_.write(slot, column, decode_value(values, chunk_.layout().columns[column]));
      }
    }
  }

 private:
  struct Reference {
    uint64_t number;
    uint64_t checksum;
  };
  struct BlockUse {
    std::shared_ptr<StoredBlock> block;
    std::vector<ColumnPosition> columns;
  };

  void find_column(ByteReader& in, ColumnPosition column, Reference whole, std::string_view present) {
    const auto place = in.get<ColumnPlace>();
    if (place == ColumnPlace::WholeBlock) return use_block(whole, column, column);
    if (place == ColumnPlace::OtherBlock) {
      const auto reference = in.get<Reference>();
      return use_block(reference, in.get<uint16_t>(), column);
    }
    check_stored(place == ColumnPlace::Hot, "kind of column");
    hot_columns_.emplace_back(column, in);
    for (uint32_t slot = 0; slot < rows_; ++slot) {
      if (has_bit(present, slot)) skip_value(in, chunk_.layout().columns[column]);
    }
  }

  void use_block(Reference reference, uint16_t index, ColumnPosition column) {
    BlockUse& use = blocks_[reference.number];
    if (use.block == nullptr) {
      use.block = files_.open(reference.number, reference.checksum);
      use.columns.assign(use.block->block().column_count(), Chunk::no_column);
    }
    const DataBlock& block = use.block->block();
    check_stored(block.rows() == rows_ && index < block.column_count(), "block size");
    check_stored(
        block.column(index).type() == chunk_.layout().columns[column].type && use.columns[index] == Chunk::no_column,
        "block column");
    use.columns[index] = column;
  }

  BlockFiles& files_;
  Chunk& chunk_;
  uint32_t rows_;
  std::map<uint64_t, BlockUse> blocks_;
  std::vector<std::pair<ColumnPosition, ByteReader>> hot_columns_;
};

void decode_chunk(StoreState& store, std::string_view frame, std::mutex& fragments_mutex) {
  ByteReader in(frame);
  const std::shared_ptr<Table> table = store.registry.find_table(in.get<StorageId>());
  const auto fragment_number = in.get<uint16_t>();
  const auto number = in.get<uint32_t>();
  const auto rows = in.get<uint32_t>();
  check_stored(table != nullptr && fragment_number < table->fragments().size() && rows <= table->layout().chunk_rows,
               "chunk");
  Fragment& fragment = *table->fragments()[fragment_number];
  std::unique_lock lock(fragments_mutex);
  check_stored(fragment.chunk(number) == nullptr, "chunk number");
  Chunk& chunk = fragment.make_chunk(number);
  lock.unlock();
  ChunkDecoder(*store.blocks, chunk, rows).decode(in, fragment);
}

}  // namespace

void for_each_checkpointed_chunk(const StoreState& store, FunctionRef<void(const Fragment&, const Chunk&)> visit) {
  for (const auto& [id, table] : store.registry.unlocked().tables) {
    if (!table->state().committed) continue;
    for (const auto& fragment : table->fragments()) {
      fragment->for_each_chunk([&](const Chunk& chunk) {
        if (!chunk.is_wholly_vacant()) visit(*fragment, chunk);
      });
    }
  }
}

void encode_checkpoint(const StoreState& store, Lsn lsn, FunctionRef<void(std::string_view)> emit) {
  std::string frame;
  ByteWriter(frame).put(lsn);
  emit(frame);
  emit(encode_definitions(store));
  for_each_checkpointed_chunk(store, [&](const Fragment& fragment, const Chunk& chunk) {
    encode_chunk(fragment, chunk, frame);
    emit(frame);
  });
}

void write_checkpoint_file(const StoreState& store, Lsn lsn) {
  FileSystem& files = store.directory.files();
  FramedWriter writer(files, store.directory.new_checkpoint_path(), checkpoint_magic);
  encode_checkpoint(store, lsn, [&](std::string_view frame) { writer.add(frame); });
  writer.finish();
  files.sync_directory(store.blocks->directory());
}

Lsn load_checkpoint(StoreState& store) {
  FileSystem& files = store.directory.files();
  if (!files.exists(store.directory.checkpoint_path())) return {};
  const FramedReader reader(files, store.directory.checkpoint_path(), checkpoint_magic);
  Lsn lsn{};
  reader.read(0, [&](std::string_view frame) { lsn = ByteReader(frame).get<Lsn>(); });
  reader.read(1, [&](std::string_view frame) { decode_definitions(store, frame); });
  std::mutex fragments_mutex;
  run_in_parallel(reader.frame_count() - first_chunk_frame, [&](size_t index) {
    reader.read(first_chunk_frame + index,
                [&](std::string_view frame) { decode_chunk(store, frame, fragments_mutex); });
  });
  return lsn;
}

}  // namespace firn::storage
