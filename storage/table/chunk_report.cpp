#include "storage/table/chunk_report.hpp"

#include "storage/transaction/read_access.hpp"

namespace firn::storage {
namespace {

ChunkReport::Column report_column(const Chunk& chunk, ColumnPosition position) {
  constexpr std::string_view encodings[] = {"single",  "truncated", "dictionary", "plain",
                                            "strings", "runs",      "stepped",    "ramps"};
  if (const BlockColumn* frozen = chunk.frozen_column(position))
    return {Temperature::Frozen, encodings[raw(frozen->encoding())]};
  // The compactor may not have noticed a thaw yet.
  const Temperature noted = chunk.heat().groups[chunk.layout().columns[position].group].temperature;
  return {noted == Temperature::Frozen ? Temperature::Hot : noted, "hot"};
}

}  // namespace

std::vector<ChunkReport> report_chunks(const Reader& reader, const Table& table) {
  std::vector<ChunkReport> reports;
  std::vector<std::vector<std::shared_ptr<StoredBlock>>> blocks;
  for (const auto& fragment : table.fragments()) {
    const ReadAccess access(reader, table, *fragment);
    fragment->for_each_chunk([&](const Chunk& chunk) {
      reports.push_back({fragment->number(), chunk.number(), chunk.size() - chunk.deleted_count(),
                         chunk.deleted_count(), chunk.hot_bytes(), chunk.frozen_bytes()});
      for (ColumnPosition column = 0; column < chunk.layout().columns.size(); ++column)
        reports.back().columns.push_back(report_column(chunk, column));
      blocks.push_back(chunk.blocks());
    });
  }
  // This asks the system, so it is done without the token where the reader allows.
  for (size_t i = 0; i < reports.size(); ++i) {
    for (const auto& stored : blocks[i]) reports[i].resident_bytes += stored->block().resident_bytes();
  }
  return reports;
}

std::string_view name_of(Temperature temperature) {
  constexpr std::string_view names[] = {"hot", "cooling", "cold", "frozen"};
  return names[raw(temperature)];
}

}  // namespace firn::storage
