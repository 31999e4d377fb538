// How values and schemas are written in the log and in checkpoints. Readers throw XX001 for what makes no sense.
#pragma once

#include <bit>
#include <optional>

#include "common/bytes.hpp"
#include "storage/table/layout.hpp"

namespace firn::storage {

// A number is one byte if it is small, or else a byte that says how many follow. A first byte of zero stands for NULL.
inline constexpr size_t max_encoded_number_bytes = 9;

inline char* encode_number(char* out, uint64_t number) {
  const bool is_small = number <= UINT8_MAX - max_encoded_number_bytes;
  const size_t length = is_small ? 0 : (std::bit_width(number) + 7) / 8;
  *out = static_cast<char>(is_small ? number + max_encoded_number_bytes : length);
  store_unaligned(out + 1, number);
  return out + 1 + length;
}

inline std::optional<uint64_t> decode_nullable_number(ByteReader& in) {
  const auto first = in.get<uint8_t>();
  if (first >= max_encoded_number_bytes) return first - max_encoded_number_bytes;
  if (first == 0) return std::nullopt;
  uint64_t number = 0;
  int shift = 0;
  for (const char byte : in.get_bytes(first)) {
    number |= uint64_t{static_cast<uint8_t>(byte)} << shift;
    shift += 8;
  }
  return number;
}

uint64_t decode_number(ByteReader& in);

// Its highest 16 bits, and then the others.
inline char* encode_row_id(char* out, RowId row) {
  return encode_number(encode_number(out, raw(row) >> 48), raw(row) << 16 >> 16);
}
RowId decode_row_id(ByteReader& in);

// Without the bytes of a long Varlen.
inline constexpr size_t max_encoded_value_bytes = max_encoded_number_bytes + sizeof(Datum);

inline size_t max_encoded_bytes(const ColumnLayout& column, const Value& value) {
  const bool has_bytes = column.physical == Physical::Varlen && !value.is_null;
  return max_encoded_value_bytes + (has_bytes ? Text::of(value.datum).size() : 0);
}

// NULL, or a number. That is an integer or a Decimal's coefficient with the sign in its lowest bit; for any other type
// it counts the bytes that follow, which are those of a Varlen or else of a hot column's cell. Returns the end, but may
// write up to max_encoded_bytes().
inline char* encode_value(char* out, const ColumnLayout& column, const Value& value) {
  if (value.is_null) {
    *out = 0;
    return out + 1;
  }
  if (is_stored_as_integer(column.physical)) {
    const int64_t integer = column.physical == Physical::Decimal ? value.datum.high : value.datum.low;
    return encode_number(out, static_cast<uint64_t>(integer) << 1 ^ integer >> 63);
  }
  if (column.physical != Physical::Varlen) {
    out = encode_number(out, width_bytes(column.physical));
    store_cell(column.physical, out, value.datum);
    return out + width_bytes(column.physical);
  }
  const std::string_view text = Text::view_of(value.datum);
  out = encode_number(out, text.size());
  if (text.size() <= Text::inline_bytes) {
    std::memcpy(out, text.data(), Text::inline_bytes);
  } else {
    std::memcpy(out, text.data(), text.size());
  }
  return out + text.size();
}

// The result refers to the reader's bytes.
Value decode_value(ByteReader& in, const ColumnLayout& column);

inline void skip_value(ByteReader& in, const ColumnLayout& column) {
  const std::optional<uint64_t> number = decode_nullable_number(in);
  if (number && !is_stored_as_integer(column.physical)) in.get_bytes(*number);
}

void encode_schema(ByteWriter& out, const TableSchema& schema);
void encode_schema(ByteWriter& out, const IndexSchema& schema);
TableSchema decode_table_schema(ByteReader& in);
IndexSchema decode_index_schema(ByteReader& in, const TableSchema& table);

// Throws "invalid <what>" unless `valid`.
void check_stored(bool valid, const char* what);

}  // namespace firn::storage
