#include "storage/durability/checkpoint.hpp"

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

constexpr std::string_view checkpoint_magic = "firnchkp";
constexpr size_t first_chunk_frame = 2;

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

void encode_chunk(const Table& table, const Fragment& fragment, const Chunk& chunk, std::string& frame) {
  frame.clear();
  if (chunk.is_wholly_vacant()) return;
  const StoredBlock* block = chunk.has_frozen_columns() ? chunk.stored_block() : nullptr;
  ByteWriter out(frame);
  out.put(table.id());
  out.put(fragment.number());
  out.put(chunk.number());
  out.put(chunk.size());
  out.put(block == nullptr ? uint64_t{0} : block->number());
  out.put(block == nullptr ? uint64_t{0} : block->block().checksum());
  std::string present((chunk.size() + 7) / 8, '\0');
  for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
    if (chunk.is_visible(slot, {})) present[slot / 8] = static_cast<char>(present[slot / 8] | 1 << slot % 8);
  }
  frame += present;
  for (ColumnPosition column = 0; column < table.layout().columns.size(); ++column) {
    out.put(static_cast<uint8_t>(!chunk.is_frozen(column)));
    if (!chunk.is_frozen(column)) encode_column(chunk, column, present, frame);
  }
}

void check_block(const DataBlock& block, const TableSchema& schema, uint32_t rows) {
  check_stored(block.rows() == rows && block.column_count() == schema.columns.size(), "block size");
  for (size_t column = 0; column < block.column_count(); ++column) {
    check_stored(block.column(column).type() == schema.columns[column], "block column");
  }
}

void decode_rows(ByteReader& in, Chunk& chunk) {
  const std::string_view present = in.get_bytes((chunk.size() + 7) / 8);
  for (uint32_t slot = 0; slot < chunk.size(); ++slot) chunk.set_deleted(slot, !has_bit(present, slot));
  for (ColumnPosition column = 0; column < chunk.layout().columns.size(); ++column) {
    if (in.get<uint8_t>() == 0) continue;
    for (uint32_t slot = 0; slot < chunk.size(); ++slot) {
      if (has_bit(present, slot)) chunk.write(slot, column, decode_value(in, chunk.layout().columns[column]));
    }
  }
}

void decode_chunk(StoreState& store, std::string_view frame, std::mutex& fragments_mutex) {
  ByteReader in(frame);
  const std::shared_ptr<Table> table = store.registry.find_table(in.get<StorageId>());
  const auto fragment_number = in.get<uint16_t>();
  const auto number = in.get<uint32_t>();
  const auto rows = in.get<uint32_t>();
  const auto block_number = in.get<uint64_t>();
  const auto block_checksum = in.get<uint64_t>();
  check_stored(table != nullptr && fragment_number < table->fragments().size() && rows <= table->layout().chunk_rows,
               "chunk");
  Fragment& fragment = *table->fragments()[fragment_number];
  std::unique_lock lock(fragments_mutex);
  check_stored(fragment.chunk(number) == nullptr, "chunk number");
  Chunk& chunk = fragment.make_chunk(number);
  lock.unlock();

  if (block_number == 0) {
    fragment.grow(chunk, rows);
    chunk.extend(rows);
  } else {
    std::unique_ptr<StoredBlock> block = store.blocks->open(block_number, block_checksum);
    check_block(block->block(), table->schema(), rows);
    chunk.freeze(std::move(block));
  }
  decode_rows(in, chunk);
}

}  // namespace

void write_checkpoint_file(const StoreState& store, Lsn lsn) {
  FileSystem& files = store.directory.files();
  FramedWriter writer(files, store.directory.new_checkpoint_path(), checkpoint_magic);
  std::string frame;
  ByteWriter(frame).put(lsn);
  writer.add(frame);
  writer.add(encode_definitions(store));
  for (const auto& [id, table] : store.registry.unlocked().tables) {
    if (!table->state().committed) continue;
    for (const auto& fragment : table->fragments()) {
      fragment->for_each_chunk([&](const Chunk& chunk) {
        encode_chunk(*table, *fragment, chunk, frame);
        writer.add(frame);
      });
    }
  }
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
