#include "codegen/operators/trigger_calls.hpp"

#include <algorithm>
#include <map>

#include "codegen/operators/buffer.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::codegen {
namespace {

struct TableChange {
  sql::TableRef table;
  std::vector<ColumnPosition> assigned;
};

// In the order in which their triggers fire before the statement.
using TableChanges = std::map<std::pair<RowChange, ObjectId>, TableChange>;

void note_changes(const sql::Operator& op, const sql::TableRef& table, TableChanges& changes) {
  const auto note = [&](RowChange change, std::span<const sql::Assignment> assignments) {
    TableChange& noted = changes[{change, table->id}];
    noted.table = table;
    for (const sql::Assignment& assignment : assignments) noted.assigned.push_back(assignment.column);
  };
  if (const auto* insert = op.as<sql::Insert>()) {
    note(RowChange::Insert, {});
    if (insert->on_conflict && insert->on_conflict->update) note(RowChange::Update, insert->on_conflict->assignments);
  } else if (const auto* update = op.as<sql::Update>()) {
    note(RowChange::Update, update->assignments);
  } else {
    note(RowChange::Delete, {});
  }
}

}  // namespace

void link_row_triggers(Emitter& e, const sql::Modification& node, RowChange change, WriteSite& site) {
  if (node.table->triggers.empty() || node.is_internal) return;
  Triggers triggers = e.linker().triggers(node.table, change, site.columns);
  site.triggers = std::move(triggers.before_row);
  site.actions.insert(site.actions.end(), triggers.after_row.begin(), triggers.after_row.end());
  e.row_action_count += static_cast<uint32_t>(triggers.after_row.size());
}

BeforeRow::BeforeRow(Emitter& e, const sql::Modification& node, SiteId site, Label skip)
    : e_(e), node_(node), site_(site), skip_(skip), width_(node.table->columns.size()) {}

std::vector<SqlValue> BeforeRow::load_row(const ValueArray& rows, size_t first) const {
  std::vector<SqlValue> row;
  for (size_t i = 0; i < width_; ++i)
    row.push_back(load_value(e_.b(), rows.address(), first + i, node_.table->columns[i].type));
  return row;
}

void BeforeRow::bind_stored(std::span<const SqlValue> row) const {
  for (size_t i = 0; i < node_.stored.size(); ++i) e_.bind(node_.stored[i], row[i]);
  for (const sql::Assignment& column : node_.generated)
    e_.bind(node_.stored[column.column], evaluate(e_, *column.value));
}

void BeforeRow::pass(std::span<const SqlValue> old_row, std::span<const SqlValue> new_row) const {
  const ValueArray rows(e_.b(), 2 * width_);
  for (size_t i = 0; i < old_row.size(); ++i) store_value(e_.b(), rows.address(), i, old_row[i]);
  for (size_t i = 0; i < width_; ++i) store_value(e_.b(), rows.address(), width_ + i, new_row[i]);
  e_.b().jump_unless(e_.call<&runtime::fire_before_row>(site_, rows.address()), skip_);
  bind_stored(load_row(rows, width_));
}

std::vector<SqlValue> BeforeRow::update(Word row_id, std::span<const sql::Assignment> assignments,
                                        std::span<const SqlValue> values) const {
  const ValueArray rows(e_.b(), 2 * width_);
  e_.b().jump_unless(e_.call<&runtime::fetch_for_triggers>(site_, row_id, rows.address()), skip_);
  for (size_t i = 0; i < values.size(); ++i)
    store_value(e_.b(), rows.address(), width_ + assignments[i].column, values[i]);
  e_.b().jump_unless(e_.call<&runtime::fire_before_row>(site_, rows.address()), skip_);
  bind_stored(load_row(rows, width_));
  return load_row(rows, 0);
}

void BeforeRow::remove(Word row_id) const {
  const ValueArray rows(e_.b(), 2 * width_);
  e_.b().jump_unless(e_.call<&runtime::fetch_for_triggers>(site_, row_id, rows.address()), skip_);
  e_.b().jump_unless(e_.call<&runtime::fire_before_row>(site_, rows.address()), skip_);
}

void produce_instead(Emitter& e, const sql::Operator& op, RowChange change, std::span<const sql::ColumnId> base,
                     std::span<const sql::Assignment> assignments, const Sink& sink) {
  constexpr std::string_view commands[] = {"INSERT", "UPDATE", "DELETE"};
  const sql::Modification& node = *sql::modification_of(op);
  const auto added = e.add_site<WriteSite>();
  added.site.definition = node.table;
  added.site.command = commands[raw(change)];
  link_row_triggers(e, node, change, added.site);
  e.call<&runtime::write_begin>(added.id);

  sql::ColumnSet required = sink.required | sql::ColumnSet(base);
  for (const sql::Assignment& assignment : assignments) required |= needs(assignment.value);
  Buffer(e, *op.inputs[0], required, false).for_each(false, [&] {
    const std::vector<SqlValue> old_row = column_values(e, base);
    std::vector<SqlValue> new_row = old_row;
    for (const sql::Assignment& assignment : assignments) new_row[assignment.column] = evaluate(e, *assignment.value);
    e.b().block([&](Label skip) {
      BeforeRow(e, node, added.id, skip).pass(old_row, new_row);
      sink.consume();
    });
  });
}

StatementTriggers::StatementTriggers(Emitter& e, const sql::Operator& root) : e_(e) {
  TableChanges changes;
  sql::for_each_operator(root, [&](const sql::Operator& op) {
    const sql::Modification* node = sql::modification_of(op);
    if (node == nullptr || node->table->triggers.empty() || node->is_internal) return;
    if (!node->is_batch) note_changes(op, node->table, changes);
    is_left_open_ |= node->is_batch;
  });
  if (changes.empty()) return;

  auto [id, site] = e.add_site<StatementTriggersSite>();
  for (const auto& [key, change] : changes) {
    const Triggers triggers = e.linker().triggers(change.table, key.first, change.assigned);
    site.before.insert(site.before.end(), triggers.before_statement.begin(), triggers.before_statement.end());
    site.after.insert(site.after.begin(), triggers.after_statement.begin(), triggers.after_statement.end());
  }
  if (site.before.empty() && site.after.empty()) return;
  site_ = id;
  ++e.row_action_count;
  e.call<&runtime::fire_before_statement>(id);
}

void StatementTriggers::end() const {
  if (site_) e_.call<&runtime::queue_after_statement>(*site_);
}

}  // namespace firn::codegen
