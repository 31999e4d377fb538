// What a session knows of its connection, triggers and cursors, and of the changes to a table.
#include "common/types/type_info.hpp"
#include "sql/functions/registry.hpp"
#include "sql/inspect/inspector.hpp"

namespace firn::sql {
namespace {

using EndOfConnection = const Endpoint& (Inspector::*)() const;

template <EndOfConnection end>
std::optional<AnyElement> address_of_end(Arena& arena, const Environment& environment) {
  const std::string& address = (environment.inspector().*end)().address;
  if (address.empty()) return std::nullopt;
  return AnyElement{parse_text(TypeId::Inet, address, {}, arena)};
}

template <EndOfConnection end>
std::optional<int32_t> port_of_end(const Environment& environment) {
  const Endpoint& endpoint = (environment.inspector().*end)();
  return endpoint.address.empty() ? std::nullopt : std::optional(endpoint.port);
}

template <int64_t ChangeCounts::* count>
int64_t changed_rows(const Environment& environment, Oid id) {
  const TableRef table = environment.inspector().catalog().get<TableDef>(ObjectId{raw(id)});
  return table ? environment.inspector().change_counts(*table).*count : 0;
}

int32_t running_triggers(const Environment& environment) { return environment.inspector().trigger_depth(); }

// For WHERE CURRENT OF. The last argument only gives the result its type.
Value current_cursor_key(Arena& arena, const Environment& environment, std::optional<std::string_view> cursor,
                         int64_t storage, int32_t column, Argument witness) {
  if (!cursor) throw SqlError(SqlState::NullValueNotAllowed, "the cursor variable is null");
  Value key = environment.inspector().current_key(*cursor, {static_cast<StorageId>(storage), column});
  if (!key.is_null && physical_of({witness.type}) == Physical::Varlen)
    key.datum = Text::copy(arena, Text::view_of(key.datum)).datum();
  return key;
}

}  // namespace

void add_session_inspection(Registry& registry) {
  registry.add<address_of_end<&Inspector::client>>("inet_client_addr").returning(TypeId::Inet);
  registry.add<address_of_end<&Inspector::server>>("inet_server_addr").returning(TypeId::Inet);
  registry.add<port_of_end<&Inspector::client>>("inet_client_port");
  registry.add<port_of_end<&Inspector::server>>("inet_server_port");
  registry.add<changed_rows<&ChangeCounts::inserted>>("pg_stat_get_tuples_inserted");
  registry.add<changed_rows<&ChangeCounts::updated>>("pg_stat_get_tuples_updated");
  registry.add<changed_rows<&ChangeCounts::deleted>>("pg_stat_get_tuples_deleted");
  registry.add<running_triggers>("pg_trigger_depth");
  registry.add<current_cursor_key>("current_cursor_key");
}

}  // namespace firn::sql
