// The state of a table's chunks, for people to look at.
#pragma once

#include <string_view>
#include <vector>

#include "storage/table/temperature.hpp"
#include "storage/transaction/reader.hpp"

namespace firn::storage {

class Table;

struct ChunkReport {
  struct Column {
    Temperature temperature;
    std::string_view encoding;  // "hot" if it has none.
  };

  uint16_t fragment;
  uint32_t number;
  uint32_t rows;
  uint32_t deleted_rows;
  uint64_t hot_bytes;
  uint64_t frozen_bytes;
  uint64_t resident_bytes;  // Of those that are frozen.
  std::vector<Column> columns;
};

std::vector<ChunkReport> report_chunks(const Reader& reader, const Table& table);
std::string_view name_of(Temperature temperature);

}  // namespace firn::storage
