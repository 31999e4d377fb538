// A checkpoint is a framed file with the committed state at one place in the log. The first frame is that place. The
// second is a redo record that makes the metadata, sequences, tables and indexes. Each further one is a chunk:
//
//   table (64 bits), fragment (16), chunk (32), rows (32),
//   the block that has all columns, as its file's number (64; 0 for none) and its checksum (64),
//   a bit for each row that is set if the row is there,
//   and for each column a byte: 0 if it is in that block; 1 if it is hot, followed by the values of those rows; 2 if it
//   is in another block, followed by that and the column's number there (16).
#pragma once

#include <string_view>

#include "common/function_ref.hpp"
#include "common/ids.hpp"

namespace firn::storage {

class Chunk;
class Fragment;
struct StoreState;

inline constexpr std::string_view checkpoint_magic = "firnchkp";
inline constexpr size_t first_chunk_frame = 2;

// For these three nothing may change meanwhile, and no token be held: call them in a forked child. They take no lock.
void for_each_checkpointed_chunk(const StoreState& store, FunctionRef<void(const Fragment&, const Chunk&)> visit);
void encode_checkpoint(const StoreState& store, Lsn lsn, FunctionRef<void(std::string_view frame)> emit);
// Writes and syncs the new checkpoint's file.
void write_checkpoint_file(const StoreState& store, Lsn lsn);

// Loads the directory's checkpoint, if there is one, and returns where the log continues.
Lsn load_checkpoint(StoreState& store);

}  // namespace firn::storage
