// The sql::Inspector of a session.
#pragma once

#include "sql/inspect/inspector.hpp"

namespace firn::storage {
class Table;
struct MemoryUse;
struct Reader;
}  // namespace firn::storage

namespace firn::engine {

struct SessionState;

class SessionInspector final : public sql::Inspector {
 public:
  explicit SessionInspector(SessionState& session) : session_(session) {}

  sql::BindContext context() const override;
  const sql::Parts& parts() const override;
  std::optional<std::string> role_name(ObjectId role) const override;
  std::optional<ObjectId> find_role(std::string_view name) const override;
  uint64_t size_bytes(const sql::TableDef& table, const sql::IndexDef* index) const override;
  uint64_t row_count(const sql::TableDef& table) const override;
  ChangeCounts change_counts(const sql::TableDef& table) const override;
  sql::SequenceState state_of(const sql::SequenceDef& sequence) const override;
  std::optional<uint64_t> database_size_bytes(std::string_view name) const override;
  const Endpoint& client() const override;
  const Endpoint& server() const override;
  int32_t trigger_depth() const override;
  Value current_key(std::string_view cursor, sql::RowKeyPart part) const override;

  // For a look at how tables are stored.
  storage::Reader reader() const;
  // With `only_index`, the other indexes are not counted.
  storage::MemoryUse memory_use(const storage::Table& table, StorageId only_index = StorageId::None) const;

 private:
  SessionState& session_;
};

}  // namespace firn::engine
