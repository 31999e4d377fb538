#include "codegen/operators/changed_rows.hpp"

#include <map>

#include "codegen/emit/sql_value.hpp"
#include "codegen/runtime/row_set.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::codegen {
namespace {

SiteId open_row_id_set(Emitter& e) {
  auto [id, site] = e.add_site<RowSetSite>();
  site.keys = {{0, TypeId::Int8}};
  e.call<&runtime::row_set_open>(id);
  return id;
}

// The changes under a UnionAll are those of a MERGE, which has given each row to only one of them.
void count_changes(const sql::Operator& op, std::map<ObjectId, int>& counts) {
  const auto* insert = op.as<sql::Insert>();
  const bool upserts = insert != nullptr && insert->on_conflict && insert->on_conflict->update;
  if (upserts || op.as<sql::Update>() || op.as<sql::Delete>()) ++counts[sql::modification_of(op)->table->id];
  std::map<ObjectId, int> merged;
  for (const sql::OperatorPtr& input : op.inputs) count_changes(*input, op.as<sql::UnionAll>() ? merged : counts);
  for (const auto& [table, count] : merged) ++counts[table];
}

}  // namespace

void ChangedRows::open_shared(Emitter& e, const sql::Operator& root) {
  std::map<ObjectId, int> counts;
  count_changes(root, counts);
  e.changed_rows.clear();
  for (const auto& [table, count] : counts) {
    if (count > 1) e.changed_rows[table] = open_row_id_set(e);
  }
}

ChangedRows::ChangedRows(Emitter& e, const sql::TableDef& table)
    : e_(e), site_(are_shared(e, table) ? e.changed_rows.at(table.id) : open_row_id_set(e)) {}

Word ChangedRows::add(Word row_id) const {
  const SqlValue row[] = {SqlValue::integer(TypeId::Int8, row_id)};
  return e_.call<&runtime::row_set_add>(site_, ValueArray(e_.b(), row).address());
}

}  // namespace firn::codegen
