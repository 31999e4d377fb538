// Reading a row by its id. Out-of-line bytes stay valid as for a scan.
#pragma once

#include <span>

#include "common/types/value.hpp"
#include "storage/table/schema.hpp"
#include "storage/transaction/reader.hpp"

namespace firn::storage {

class Table;

// The id may be any number. False if the reader sees no row there.
bool read_row_at(const Reader& reader, Table& table, RowId row, std::span<const ColumnPosition> columns, Value* out);

}  // namespace firn::storage
