#include "storage/durability/redo.hpp"

#include "common/overloaded.hpp"
#include "storage/durability/encoding.hpp"

namespace firn::storage::redo {
namespace {

template <class... Fields>
std::string entry(RedoKind kind, const Fields&... fields) {
  std::string bytes;
  ByteWriter out(bytes);
  const Overloaded put{
      [&](std::string_view text) { out.put_string(text); },
      [&](const TableSchema& schema) { encode_schema(out, schema); },
      [&](const IndexSchema& schema) { encode_schema(out, schema); },
      [&](const auto& number) { out.put(number); },
  };
  put(kind);
  (put(fields), ...);
  return bytes;
}

}  // namespace

std::string create_table(StorageId table, const TableSchema& schema) {
  return entry(RedoKind::CreateTable, table, schema);
}
std::string drop_table(StorageId table) { return entry(RedoKind::DropTable, table); }
std::string create_index(StorageId table, StorageId index, const IndexSchema& schema) {
  return entry(RedoKind::CreateIndex, table, index, schema);
}
std::string drop_index(StorageId table, StorageId index) { return entry(RedoKind::DropIndex, table, index); }
std::string put_metadata(std::string_view key, std::string_view value) {
  return entry(RedoKind::PutMetadata, key, value);
}
std::string erase_metadata(std::string_view key) { return entry(RedoKind::EraseMetadata, key); }
std::string set_sequence(StorageId sequence, SequenceValue value) {
  return entry(RedoKind::SetSequence, sequence, value.value, static_cast<uint8_t>(value.called));
}
std::string drop_sequence(StorageId sequence) { return entry(RedoKind::DropSequence, sequence); }
std::string reserve_ids(StorageId last) { return entry(RedoKind::ReserveIds, last); }

}  // namespace firn::storage::redo
