// A row id is 16 bits of fragment (from 1, so that no id is None), 32 of chunk and 16 of slot. Clients see it as a Tid,
// which knows this layout too.
#pragma once

#include "storage/table/schema.hpp"

namespace firn::storage {

constexpr RowId make_row_id(uint16_t fragment, uint32_t chunk, uint32_t slot) {
  return RowId{(uint64_t{fragment} + 1) << 48 | uint64_t{chunk} << 16 | slot};
}
constexpr size_t fragment_of(RowId row) { return (raw(row) >> 48) - 1; }
constexpr uint32_t chunk_of(RowId row) { return static_cast<uint32_t>(raw(row) >> 16); }
constexpr uint32_t slot_of(RowId row) { return raw(row) & 0xffff; }

}  // namespace firn::storage
