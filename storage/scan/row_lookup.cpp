#include "storage/scan/row_lookup.hpp"

#include "storage/transaction/read_access.hpp"
#include "storage/transaction/read_set.hpp"

namespace firn::storage {

bool read_row_at(const Reader& reader, Table& table, RowId row, std::span<const ColumnPosition> columns, Value* out) {
  if (fragment_of(row) >= table.fragments().size()) return false;
  const auto home = table.fragments().subspan(fragment_of(row), 1);
  // A read set has predicates on values, and none on places.
  if (ReadSet* reads = ReadAccess::reads_of(reader)) reads->add_scan(table, home, columns, {});
  table.workload().note_row(AccessKind::Lookup, columns);
  const ReadAccess access(reader, table, *home.front());
  const Chunk* chunk = home.front()->chunk(chunk_of(row));
  return chunk != nullptr && slot_of(row) < chunk->size() &&
         chunk->read_visible(slot_of(row), ReadAccess::view_of(reader), columns, out);
}

}  // namespace firn::storage
