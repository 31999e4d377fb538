#include <algorithm>

#include "sql/ddl/sequences.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/table_edit.hpp"

namespace firn::sql::ddl {

std::string truncate(Draft& draft, const PgQuery__TruncateStmt& statement) {
  std::vector<ObjectId> ids;
  for (const Node* name : FIRN_NODES(statement, relations))
    ids.push_back(require_writable(draft.binder().find_table(*name->range_var))->id);
  for (size_t next = 0; next < ids.size(); ++next) {
    for (const TableRef& child : draft.catalog().find_referencing_tables(ids[next])) {
      if (std::ranges::count(ids, child->id) > 0) continue;
      if (!cascades(statement.behavior)) {
        throw SqlError(SqlState::FeatureNotSupported, "cannot truncate a table that a foreign key refers to")
            .hint("Truncate table \"{}\" at the same time, or add CASCADE.", child->name);
      }
      draft.notice(fmt::format("truncate cascades to table \"{}\"", child->name));
      ids.push_back(child->id);
    }
  }
  for (ObjectId id : ids) {
    draft.outcome().truncated.push_back(draft.catalog().get<TableDef>(id));
    draft.change<TableDef>(id, [&](TableDef& table) { renew_storage(draft, table); });
    if (!statement.restart_seqs) continue;
    for (const SequenceRef& owned : owned_sequences(draft, id)) {
      draft.change<SequenceDef>(owned->id, [&](SequenceDef& sequence) { sequence.storage = draft.new_storage(); });
    }
  }
  return "TRUNCATE TABLE";
}

}  // namespace firn::sql::ddl
