#include "engine/system/session_inspector.hpp"

#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "storage/table/table.hpp"

namespace firn::engine {

sql::BindContext SessionInspector::context() const { return session_.bind_context(session_.catalog->catalog); }

const sql::Parts& SessionInspector::parts() const { return session_.catalog->parts(); }

std::optional<std::string> SessionInspector::role_name(ObjectId role) const {
  const sql::RoleDef* found = session_.catalog->catalog.cluster().find_role(role);
  return found != nullptr ? std::optional(found->name) : std::nullopt;
}

std::optional<ObjectId> SessionInspector::find_role(std::string_view name) const {
  const sql::RoleDef* found = session_.catalog->catalog.cluster().find_role(name);
  return found != nullptr ? std::optional(found->id) : std::nullopt;
}

// A statement that holds no token need not keep any; one that does must not wait for another.
storage::Reader SessionInspector::reader() const {
  using Mode = storage::Reader::Mode;
  storage::Reader reader = session_.transaction.reader();
  reader.mode = session_.transaction.holds_tokens() ? Mode::Holding : Mode::Borrowing;
  if (session_.in_snapshot_process) reader.mode = Mode::Forked;
  return reader;
}

storage::MemoryUse SessionInspector::memory_use(const storage::Table& table, StorageId only_index) const {
  return table.memory_use(reader(), only_index);
}

uint64_t SessionInspector::size_bytes(const sql::TableDef& table, const sql::IndexDef* index) const {
  const std::shared_ptr<storage::Table> stored = session_.services.store.find_table(table.storage);
  if (!stored || (index != nullptr && index->storage == StorageId::None)) return 0;
  const storage::MemoryUse use = memory_use(*stored, index != nullptr ? index->storage : StorageId::None);
  return index != nullptr ? use.index_bytes : use.hot_bytes + use.frozen_bytes;
}

uint64_t SessionInspector::row_count(const sql::TableDef& table) const {
  const std::shared_ptr<storage::Table> stored = session_.services.store.find_table(table.storage);
  return stored ? stored->approximate_rows() : 0;
}

ChangeCounts SessionInspector::change_counts(const sql::TableDef& table) const {
  const std::shared_ptr<storage::Table> stored = session_.services.store.find_table(table.storage);
  return stored ? stored->change_counts() : ChangeCounts();
}

const Endpoint& SessionInspector::client() const { return session_.client; }

const Endpoint& SessionInspector::server() const { return session_.server; }

int32_t SessionInspector::trigger_depth() const { return session_.trigger_depth; }

Value SessionInspector::current_key(std::string_view cursor, sql::RowKeyPart part) const {
  return session_.cursors.current_key(cursor, part);
}

sql::SequenceState SessionInspector::state_of(const sql::SequenceDef& sequence) const {
  const std::optional<storage::SequenceValue> last = session_.services.store.last_value(sequence.storage);
  return last ? sql::SequenceState{last->value, last->called} : sql::SequenceState{sequence.start, false};
}

std::optional<uint64_t> SessionInspector::database_size_bytes(std::string_view name) const {
  for (const std::shared_ptr<Database>& database : session_.services.databases.list()) {
    if (database->name() != name) continue;
    const CatalogPtr version = database->catalog();
    uint64_t total_bytes = 0;
    for (const auto& [id, object] : version->catalog.objects()) {
      const auto* table = std::get_if<sql::TableRef>(&object);
      const auto stored = table != nullptr ? session_.services.store.find_table((*table)->storage) : nullptr;
      const storage::MemoryUse use = stored ? memory_use(*stored) : storage::MemoryUse();
      total_bytes += use.hot_bytes + use.frozen_bytes + use.index_bytes;
    }
    return total_bytes;
  }
  return std::nullopt;
}

}  // namespace firn::engine
