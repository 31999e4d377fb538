#include "engine/catalog/system_views.hpp"

#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "storage/table/table.hpp"

namespace firn::engine {
namespace {

Value integer(uint64_t value) { return {{static_cast<int64_t>(value)}}; }
Value text(std::string_view value) { return {Text(value).datum()}; }
Value milliseconds(Clock::duration time) {
  return {Datum::of_double(std::chrono::duration<double, std::milli>(time).count())};
}
void add(RowBuffer& out, std::initializer_list<Value> row) { out.append(row.begin()); }

void read_snapshots(SessionState& session, RowBuffer& out) {
  for (const SnapshotInfo& snapshot : session.services.snapshots.list()) {
    add(out,
        {integer(snapshot.pid), text(snapshot.is_shared ? "shared" : "session"), text(snapshot.database),
         milliseconds(snapshot.fork_time), milliseconds(Clock::now() - snapshot.forked_at), integer(snapshot.queries)});
  }
}

void read_tables(SessionState& session, RowBuffer& out) {
  if (session.transaction.holds_tokens() || session.in_snapshot_process) {
    throw not_supported("reading firn_tables in a statement that also reads tables");
  }
  const sql::Catalog& catalog = session.catalog->catalog;
  for (const auto& [id, object] : catalog.objects()) {
    const auto* definition = std::get_if<sql::TableRef>(&object);
    const auto table = definition != nullptr ? session.services.store.find_table((*definition)->storage) : nullptr;
    if (!table) continue;
    const sql::TableDef& def = **definition;
    const storage::MemoryUse use = table->memory_use();
    add(out, {text(sql::name_of(*catalog.find(def.schema))), text(def.name),
              def.partition_key ? text(def.columns[*def.partition_key].name) : Value::null(),
              integer(table->approximate_rows()), integer(use.hot_chunks), integer(use.frozen_chunks),
              integer(use.hot_bytes), integer(use.frozen_bytes), integer(use.index_bytes)});
  }
}

void read_waits(SessionState& session, RowBuffer& out) {
  if (session.in_snapshot_process) throw not_supported("reading firn_lock_waits in a snapshot");
  for (const LockWaits::Waiter& waiter : session.services.waits.list()) {
    add(out, {integer(waiter.pid), integer(raw(waiter.transaction)), integer(raw(waiter.cause.blocker))});
  }
}

void read_settings(SessionState& session, RowBuffer& out) {
  for (const Settings::Row& row : session.settings.show_all())
    add(out, {text(row.name), text(row.value), text(row.description)});
}

struct Views {
  std::vector<sql::SystemViewDef> definitions;
  std::vector<void (*)(SessionState&, RowBuffer&)> readers;

  void add(sql::SystemViewDef definition, void (*reader)(SessionState&, RowBuffer&)) {
    definitions.push_back(std::move(definition));
    readers.push_back(reader);
  }

  Views() {
    constexpr Type string{TypeId::Text};
    constexpr Type int4{TypeId::Int4};
    constexpr Type int8{TypeId::Int8};
    constexpr Type real{TypeId::Float8};
    add({"firn_snapshots",
         {{"pid", int4},
          {"kind", string},
          {"database", string},
          {"fork_ms", real},
          {"age_ms", real},
          {"queries", int8}}},
        read_snapshots);
    add({"firn_tables",
         {{"schema", string},
          {"name", string},
          {"partition_key", string},
          {"rows", int8},
          {"hot_chunks", int8},
          {"frozen_chunks", int8},
          {"hot_bytes", int8},
          {"frozen_bytes", int8},
          {"index_bytes", int8}}},
        read_tables);
    add({"firn_lock_waits", {{"pid", int4}, {"transaction", int8}, {"blocker", int8}}}, read_waits);
    add({"firn_settings", {{"name", string}, {"setting", string}, {"description", string}}}, read_settings);
  }
};

const Views& views() {
  static const Views all;
  return all;
}

}  // namespace

std::span<const sql::SystemViewDef> system_views() { return views().definitions; }

void read_system_view(const sql::SystemViewDef& view, SessionState& session, RowBuffer& out) {
  views().readers[&view - views().definitions.data()](session, out);
}

}  // namespace firn::engine
