#include "codegen/runtime/table_writes.hpp"

#include <algorithm>

#include "codegen/runtime/row_order.hpp"
#include "common/types/type_info.hpp"
#include "sql/catalog/indexes.hpp"
#include "storage/index/index_cursor.hpp"
#include "storage/table/table.hpp"

namespace firn::codegen::runtime {
namespace {

using storage::RowId;
using Row = std::vector<Value>;

storage::Transaction& transaction(Frame& frame) { return *frame.host->reader.transaction; }

Row read_whole_row(Frame& frame, const WriteSite& site, RowId id) {
  std::vector<ColumnPosition> positions(sql::stored_column_count(*site.definition));
  for (size_t i = 0; i < positions.size(); ++i) positions[i] = static_cast<ColumnPosition>(i);
  Row row(positions.size());
  transaction(frame).read(*site.table, id, positions, row.data());
  return row;
}

Row with_assignments(Row row, std::span<const ColumnPosition> columns, const Value* values) {
  for (size_t i = 0; i < columns.size(); ++i) row[columns[i]] = values[i];
  return row;
}

SqlError duplicate_key(Frame& frame, const sql::TableDef& table, StorageId storage, const Value* row) {
  const auto index = std::ranges::find(table.indexes, storage, &sql::IndexDef::storage);
  // An index that this plan does not know yet: planning again finds its name.
  if (index == table.indexes.end()) throw storage::Retry{storage::Retry::Reason::StaleSchema};
  std::string names;
  std::string values;
  for (size_t part = 0; part < index->columns.size(); ++part) {
    const ColumnPosition position = index->columns[part];
    const char* separator = part == 0 ? "" : ", ";
    names += separator + sql::key_text(table, *index, part);
    values += separator;
    if (row[position].is_null) {
      values += "null";
    } else {
      append_text(sql::stored_type(table, position).id, row[position].datum, frame.environment->format(), values);
    }
  }
  SqlError error =
      SqlError(SqlState::UniqueViolation, "duplicate key value violates unique constraint \"{}\"", index->name)
          .detail("Key ({})=({}) already exists.", names, values);
  error.diagnostic().table = table.name;
  error.diagnostic().constraint = index->name;
  return error;
}

RowId find_in_arbiters(Frame& frame, const WriteSite& site, const Value* row) {
  for (const uint32_t arbiter : site.arbiters) {
    const RowId found = transaction(frame).find_conflict(*site.table, site.definition->indexes[arbiter].storage, row);
    if (found != RowId::None) return found;
  }
  return RowId::None;
}

// Either row may be missing.
void queue_actions(Frame& frame, const WriteSite& site, const Value* before, const Value* after) {
  for (const RowActionPtr& action : site.actions) {
    const auto differs = [&](ColumnPosition position) {
      return compare_by_key({position, site.definition->columns[position].type.id}, before[position],
                            after[position]) != 0;
    };
    if (action->needs_changed_key && before != nullptr && after != nullptr &&
        std::ranges::none_of(action->columns, differs))
      continue;
    Row keys;
    for (const Value* row : {before, after}) {
      for (const ColumnPosition position : action->columns)
        keys.push_back(row != nullptr ? row[position] : Value::null());
    }
    frame.host->queue_action(action, keys);
  }
}

bool update_columns(Frame& frame, const WriteSite& site, RowId row, std::span<const ColumnPosition> columns,
                    const Value* values) {
  using Outcome = storage::Transaction::Outcome;
  const Row before = site.actions.empty() ? Row() : read_whole_row(frame, site, row);
  storage::Conflict conflict;
  const Outcome outcome = transaction(frame).update(*site.table, row, columns, values, conflict);
  if (outcome == Outcome::Duplicate) [[unlikely]] {
    const Row after = with_assignments(read_whole_row(frame, site, row), columns, values);
    throw duplicate_key(frame, *site.definition, conflict.index, after.data());
  }
  if (outcome == Outcome::Gone) return false;
  if (!site.actions.empty())
    queue_actions(frame, site, before.data(), with_assignments(before, columns, values).data());
  return true;
}

// Stricter than equality, by which 1.0 is 1.00.
bool is_identical(Type type, const Value& left, const Value& right) {
  if (left.is_null || right.is_null) return left.is_null == right.is_null;
  const Physical physical = type_info(type.id).physical;
  if (physical == Physical::Varlen) return Text::view_of(left.datum) == Text::view_of(right.datum);
  return left.datum.low == right.datum.low && (physical != Physical::Wide || left.datum.high == right.datum.high);
}

}  // namespace

void write_begin(Frame& frame, SiteId site_id) {
  const auto& site = frame.site<WriteSite>(site_id);
  frame.host->check_writable(site.command, site.definition->schema);
}

void write_end(Frame& frame) { frame.host->run_queued_actions(); }

RowId insert_row(Frame& frame, SiteId site_id, const Value* row) {
  const auto& site = frame.site<WriteSite>(site_id);
  if (const storage::Conflict conflict = transaction(frame).insert(*site.table, row)) [[unlikely]] {
    const auto is_conflicting = [&](uint32_t index) {
      return site.definition->indexes[index].storage == conflict.index;
    };
    const RowId in_the_way =
        std::ranges::any_of(site.arbiters, is_conflicting) ? conflict.row : find_in_arbiters(frame, site, row);
    if (in_the_way == RowId::None) throw duplicate_key(frame, *site.definition, conflict.index, row);
    // Raises 40001 if the snapshot does not show that row.
    if (transaction(frame).has_snapshot()) transaction(frame).lock_key(*site.table, in_the_way);
    return in_the_way;
  }
  if (!site.actions.empty()) queue_actions(frame, site, nullptr, row);
  return RowId::None;
}

bool update_row(Frame& frame, SiteId site_id, RowId row, const Value* values) {
  const auto& site = frame.site<WriteSite>(site_id);
  return update_columns(frame, site, row, site.columns, values);
}

bool replace_row(Frame& frame, SiteId site_id, RowId row, const Value* old_row, const Value* new_row) {
  const auto& site = frame.site<WriteSite>(site_id);
  const auto changed_by_trigger = [] {
    return SqlError(SqlState::TriggeredDataChangeViolation, "the row to be updated was already changed by a trigger")
        .hint("Use an AFTER trigger to change other rows.");
  };
  if (!transaction(frame).lock_key(*site.table, row)) throw changed_by_trigger();
  const Row current = read_whole_row(frame, site, row);
  std::vector<ColumnPosition> columns;
  Row values;
  for (ColumnPosition position = 0; position < current.size(); ++position) {
    const auto is_current = [&](const Value* other) {
      return is_identical(sql::stored_type(*site.definition, position), current[position], other[position]);
    };
    if (position < site.definition->columns.size() && !is_current(old_row)) throw changed_by_trigger();
    if (std::ranges::count(site.columns, position) == 0 && is_current(new_row)) continue;
    columns.push_back(position);
    values.push_back(new_row[position]);
  }
  return update_columns(frame, site, row, columns, values.data());
}

RowId last_written_row(Frame& frame) { return transaction(frame).last_written_row(); }

bool delete_row(Frame& frame, SiteId site_id, RowId row) {
  const auto& site = frame.site<WriteSite>(site_id);
  const Row before = site.actions.empty() ? Row() : read_whole_row(frame, site, row);
  if (!transaction(frame).remove(*site.table, row)) return false;
  if (!site.actions.empty()) queue_actions(frame, site, before.data(), nullptr);
  return true;
}

bool lock_row(Frame& frame, SiteId site, RowId row, bool exclusive, bool wait) {
  return transaction(frame).lock(*frame.site<WriteSite>(site).table, row, exclusive, wait);
}

bool lock_key(Frame& frame, SiteId site, RowId row) {
  return transaction(frame).lock_key(*frame.site<WriteSite>(site).table, row);
}

void read_row(Frame& frame, SiteId site_id, RowId row, Value* out) {
  const auto& site = frame.site<WriteSite>(site_id);
  if (site.columns.size() == 1) frame.late_read = {site.table.get(), site.columns.front()};
  transaction(frame).read(*site.table, row, site.columns, out);
}

}  // namespace firn::codegen::runtime
