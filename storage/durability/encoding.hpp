// How values and schemas are written in the log and in checkpoints. Readers throw XX001 for what makes no sense.
#pragma once

#include "common/bytes.hpp"
#include "storage/table/layout.hpp"

namespace firn::storage {

// Without the bytes of a long Varlen.
inline constexpr size_t max_encoded_value_bytes = 1 + sizeof(Datum);

inline size_t max_encoded_bytes(const ColumnLayout& column, const Value& value) {
  const bool has_bytes = column.physical == Physical::Varlen && !value.is_null;
  return max_encoded_value_bytes + (has_bytes ? Text::of(value.datum).size() : 0);
}

// A byte that is 1 for NULL, and otherwise followed by the value as a hot column holds it; a Varlen by its size in 32
// bits and its bytes. Returns the end, but may write up to max_encoded_bytes().
inline char* encode_value(char* out, const ColumnLayout& column, const Value& value) {
  *out++ = value.is_null ? 1 : 0;
  if (value.is_null) return out;
  store_cell(column.physical, out, value.datum);
  if (column.physical != Physical::Varlen) return out + width_bytes(column.physical);
  const Text text = Text::of(value.datum);
  out += sizeof(uint32_t);
  if (!text.is_inline()) std::memcpy(out, text.view().data(), text.size());
  return out + text.size();
}

// The result refers to the reader's bytes.
Value decode_value(ByteReader& in, const ColumnLayout& column);

inline void skip_value(ByteReader& in, const ColumnLayout& column) {
  if (in.get<uint8_t>() != 0) return;
  in.get_bytes(column.physical == Physical::Varlen ? in.get<uint32_t>() : width_bytes(column.physical));
}

void encode_schema(ByteWriter& out, const TableSchema& schema);
void encode_schema(ByteWriter& out, const IndexSchema& schema);
TableSchema decode_table_schema(ByteReader& in);
IndexSchema decode_index_schema(ByteReader& in, const TableSchema& table);

// Throws "invalid <what>" unless `valid`.
void check_stored(bool valid, const char* what);

}  // namespace firn::storage
