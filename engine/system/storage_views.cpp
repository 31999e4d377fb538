// The views of how tables are stored, and of how they might be.
#include <algorithm>

#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "engine/system/definition.hpp"
#include "sql/catalog/column_groups.hpp"
#include "sql/catalog/identifier.hpp"
#include "storage/compaction/layout_advisor.hpp"
#include "storage/table/chunk_report.hpp"
#include "storage/table/table.hpp"

namespace firn::engine {
namespace {

struct StoredTable {
  std::string schema;
  sql::TableRef definition;
  std::shared_ptr<storage::Table> stored;
};

std::vector<StoredTable> stored_tables(const SessionState& session) {
  std::vector<StoredTable> tables;
  const sql::Catalog& catalog = session.catalog->catalog;
  for (const auto& [id, object] : catalog.objects()) {
    const auto* definition = std::get_if<sql::TableRef>(&object);
    auto stored = definition != nullptr ? session.services.store.find_table((*definition)->storage) : nullptr;
    if (stored) tables.push_back({sql::name_of(*catalog.find((*definition)->schema)), *definition, std::move(stored)});
  }
  return tables;
}

void read_stored_tables(SessionState& session, SystemRows& rows) {
  for (const auto& [schema, table, stored] : stored_tables(session)) {
    const storage::MemoryUse use = session.inspector.memory_use(*stored);
    rows.add({schema, table->name,
              table->partition_key ? Cell(table->columns[*table->partition_key].name) : std::nullopt,
              stored->approximate_rows(), use.hot_chunks, use.frozen_chunks, use.hot_bytes, use.frozen_bytes,
              use.index_bytes});
  }
}

void read_chunks(SessionState& session, SystemRows& rows) {
  for (const auto& [schema, table, stored] : stored_tables(session)) {
    for (const storage::ChunkReport& chunk : storage::report_chunks(session.inspector.reader(), *stored)) {
      auto warmest = storage::Temperature::Frozen;
      std::vector<std::string_view> states;
      std::vector<std::string_view> encodings;
      for (const storage::ChunkReport::Column& column : std::span(chunk.columns).first(table->columns.size())) {
        warmest = std::min(warmest, column.temperature);
        states.push_back(name_of(column.temperature));
        encodings.push_back(column.encoding);
      }
      rows.add({schema, table->name, table->partition_key ? Cell(chunk.fragment) : std::nullopt, chunk.number,
                name_of(warmest), chunk.rows, chunk.deleted_rows, states, encodings, chunk.hot_bytes,
                chunk.frozen_bytes, chunk.resident_bytes});
    }
  }
}

void read_layout_advice(SessionState& session, SystemRows& rows) {
  for (const auto& [schema, table, stored] : stored_tables(session)) {
    const auto patterns = stored->workload().patterns();
    if (patterns.empty()) continue;
    const storage::LayoutAdvice advice = storage::advise_layout(stored->layout(), patterns);
    std::vector<uint16_t> groups(stored->layout().columns.size());
    for (uint16_t group = 0; group < advice.groups.size(); ++group) {
      for (const ColumnPosition column : advice.groups[group]) groups[column] = group;
    }
    groups.resize(table->columns.size());
    const std::string layout = sql::layout_text(*table, groups);
    const std::string statement = fmt::format("ALTER TABLE {}.{} SET (layout = {})", sql::quoted_name(schema),
                                              sql::quoted_name(table->name), sql::quoted_literal(layout));
    rows.add({schema, table->name, sql::layout_text(*table, table->column_groups), layout, advice.current_ms,
              advice.advised_ms, advice.advised_ms < advice.current_ms ? Cell(statement) : std::nullopt});
  }
}

}  // namespace

void add_storage_views(SystemViews& views) {
  views.view("firn_tables", R"(
      schema text, name text, partition_key text, rows int8, hot_chunks int8, frozen_chunks int8, hot_bytes int8,
      frozen_bytes int8, index_bytes int8)",
             read_stored_tables);
  views.view("firn_chunks", R"(
      schema text, name text, partition int4, chunk int8, state text, rows int4, deleted_rows int4, column_states _text,
      encodings _text, hot_bytes int8, frozen_bytes int8, resident_bytes int8)",
             read_chunks);
  views.view("firn_layout_advice", R"(
      schema text, name text, layout text, advised_layout text, cost_ms float8, advised_cost_ms float8, statement text)",
             read_layout_advice);
}

}  // namespace firn::engine
