// A redo record is a list of entries, each a RedoKind and the fields named there, which take effect together.
// RedoBuffer writes the entries for rows, whose fields are as encoding.hpp has them. These functions write the rest, in
// which ids have 64 bits, and strings a size of 32 bits in front.
#pragma once

#include <string>
#include <string_view>

#include "storage/store.hpp"
#include "storage/table/schema.hpp"

namespace firn::storage {

enum class RedoKind : uint8_t {
  Insert = 1,     // table, row id, a value for each column
  Update,         // table, row id, count, then that many of: column, value
  Delete,         // table, row id
  CreateTable,    // table, schema
  DropTable,      // table
  CreateIndex,    // table, index, schema
  DropIndex,      // table, index
  PutMetadata,    // key, value
  EraseMetadata,  // key
  SetSequence,    // sequence, value, called (8 bits)
  DropSequence,   // sequence
  ReserveIds,     // the highest storage id in use
};

namespace redo {

std::string create_table(StorageId table, const TableSchema& schema);
std::string drop_table(StorageId table);
std::string create_index(StorageId table, StorageId index, const IndexSchema& schema);
std::string drop_index(StorageId table, StorageId index);
std::string put_metadata(std::string_view key, std::string_view value);
std::string erase_metadata(std::string_view key);
std::string set_sequence(StorageId sequence, SequenceValue value);
std::string drop_sequence(StorageId sequence);
std::string reserve_ids(StorageId last);

}  // namespace redo
}  // namespace firn::storage
