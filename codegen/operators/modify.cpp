// INSERT, UPDATE, DELETE and row locks.
#include <algorithm>

#include "codegen/operators/buffer.hpp"
#include "codegen/operators/changed_rows.hpp"
#include "codegen/operators/trigger_calls.hpp"

namespace firn::codegen {
namespace {

std::optional<RowChange> visible_change(const sql::Modification& node, RowChange change) {
  return node.is_internal ? std::nullopt : std::optional(change);
}

Emitter::NewSite<WriteSite> begin_writing(Emitter& e, const sql::TableRef& table, std::string_view command,
                                          std::optional<RowChange> change) {
  const auto added = e.add_site<WriteSite>();
  added.site.definition = table;
  added.site.table = e.linker().table(*table);
  added.site.command = command;
  if (change) added.site.actions = e.linker().row_actions(table, *change);
  e.row_action_count += static_cast<uint32_t>(added.site.actions.size());
  e.call<&runtime::write_begin>(added.id);
  return added;
}

void for_each_input_row(Emitter& e, const sql::Operator& op, const sql::Modification& node,
                        const sql::ColumnSet& required, Builder::Emit body) {
  if (node.buffer_input) {
    Buffer(e, *op.inputs[0], required, false).for_each(false, body);
  } else {
    produce(e, *op.inputs[0], {required, false, body});
  }
}

SqlError violation(SqlError error, const sql::TableDef& table, const std::string& constraint) {
  error.diagnostic().table = table.name;
  error.diagnostic().constraint = constraint;
  return error;
}

void check_not_null(Emitter& e, const sql::TableDef& table, size_t position, const SqlValue& value) {
  if (!table.columns[position].not_null || value.is_null.is(0)) return;
  SqlError error(SqlState::NotNullViolation,
                 "null value in column \"{}\" of relation \"{}\" violates not-null constraint",
                 table.columns[position].name, table.name);
  error.diagnostic().column = table.columns[position].name;
  e.fail_if(value.is_null, violation(error, table, {}));
}

void check_constraints(Emitter& e, const sql::Modification& node) {
  for (const sql::Modification::Check& check : node.checks) {
    const SqlError error(SqlState::CheckViolation, "new row for relation \"{}\" violates check constraint \"{}\"",
                         node.table->name, check.name);
    e.fail_if(evaluate(e, *check.condition).is_false(), violation(error, *node.table, check.name));
  }
}

void append_hidden(Emitter& e, const sql::Modification& node, std::vector<SqlValue>& values) {
  for (const sql::Assignment& hidden : node.hidden) values.push_back(evaluate(e, *hidden.value));
}

// The whole row to store, once it has passed the table's constraints.
std::vector<SqlValue> checked_row(Emitter& e, const sql::Modification& node) {
  std::vector<SqlValue> row = column_values(e, node.stored);
  for (size_t i = 0; i < row.size(); ++i) check_not_null(e, *node.table, i, row[i]);
  check_constraints(e, node);
  append_hidden(e, node, row);
  return row;
}

// The columns that have to be known before the row is written.
sql::ColumnSet needed_to_write(const sql::Modification& node) {
  sql::ColumnSet used;
  for (const sql::Modification::Check& check : node.checks) used |= needs(check.condition);
  for (const sql::Assignment& hidden : node.hidden) used |= needs(hidden.value);
  return used;
}

// Changes one row, for UPDATE and ON CONFLICT DO UPDATE.
class RowUpdate {
 public:
  RowUpdate(Emitter& e, const sql::Modification& node, std::span<const sql::ColumnId> old,
            std::span<const sql::Assignment> assignments, const Sink& sink)
      : e_(e),
        node_(node),
        old_(old),
        assignments_(assignments),
        kept_((sink.required | needed_to_write(node)) & sql::ColumnSet(node.stored)) {
    auto [id, site] = begin_writing(e, node.table, "UPDATE", RowChange::Update);
    site_ = id;
    for (const sql::Assignment& assignment : assignments) {
      site.columns.push_back(assignment.column);
      kept_.remove(node.stored[assignment.column]);
    }
    link_row_triggers(e, node, RowChange::Update, site);
    has_triggers_ = !site.triggers.empty();
    if (has_triggers_) {
      kept_ = {};  // They are given the whole row, and may assign any column.
      return;
    }
    const std::vector<ColumnPosition>& assigned = site.columns;
    std::erase_if(site.actions, [&](const RowActionPtr& action) {
      return action->needs_changed_key &&
             std::ranges::find_first_of(action->columns, assigned) == action->columns.end();
    });
    for (const sql::Assignment& hidden : node.hidden) site.columns.push_back(hidden.column);
    on_demand_ = (kept_ & sink.rarely_read) - needed_to_write(node);
    kept_ -= on_demand_;
  }

  sql::ColumnSet required() const {
    sql::ColumnSet columns;
    for (const sql::Assignment& assignment : assignments_) columns |= needs(assignment.value);
    for (size_t i = 0; i < old_.size(); ++i) {
      if (kept_.contains(node_.stored[i])) columns.add(old_[i]);
    }
    return columns;
  }

  // Returns whether the row was still there.
  Word emit(Word row_id) const {
    if (has_triggers_) return emit_with_triggers(row_id);
    for (size_t i = 0; i < old_.size(); ++i) {
      if (kept_.contains(node_.stored[i])) e_.bind(node_.stored[i], e_.column(old_[i]));
      if (on_demand_.contains(node_.stored[i]))
        e_.bind_on_demand(node_.stored[i], [this, row_id, i] { return read(row_id, i); });
    }
    std::vector<SqlValue> values;
    for (const sql::Assignment& assignment : assignments_) {
      values.push_back(evaluate(e_, *assignment.value));
      e_.bind(node_.stored[assignment.column], values.back());
      check_not_null(e_, *node_.table, assignment.column, values.back());
    }
    check_constraints(e_, node_);
    append_hidden(e_, node_, values);
    return e_.call<&runtime::update_row>(site_, row_id, ValueArray(e_.b(), values).address());
  }

 private:
  Word emit_with_triggers(Word row_id) const {
    std::vector<SqlValue> values;
    for (const sql::Assignment& assignment : assignments_) values.push_back(evaluate(e_, *assignment.value));
    const Var changed(e_.b());
    changed.set(0);
    e_.b().block([&](Label skip) {
      const std::vector<SqlValue> old_row = BeforeRow(e_, node_, site_, skip).update(row_id, assignments_, values);
      const std::vector<SqlValue> new_row = checked_row(e_, node_);
      const ValueArray old_values(e_.b(), old_row);
      changed.set(
          e_.call<&runtime::replace_row>(site_, row_id, old_values.address(), ValueArray(e_.b(), new_row).address()));
    });
    return changed.peek();
  }

  SqlValue read(Word row_id, size_t position) const {
    auto [id, site] = e_.add_site<WriteSite>();
    site.table = e_.linker().table(*node_.table);
    site.columns = {static_cast<ColumnPosition>(position)};
    const ValueArray value(e_.b(), 1);
    e_.call<&runtime::read_row>(id, row_id, value.address());
    return load_value(e_.b(), value.address(), 0, node_.table->columns[position].type);
  }

  Emitter& e_;
  const sql::Modification& node_;
  std::span<const sql::ColumnId> old_;
  std::span<const sql::Assignment> assignments_;
  // The stored columns that are not assigned: those taken from the input, and those fetched only if they are read.
  sql::ColumnSet kept_;
  sql::ColumnSet on_demand_;
  bool has_triggers_ = false;
  SiteId site_{};
};

// ON CONFLICT DO UPDATE.
class Upsert {
 public:
  Upsert(Emitter& e, const sql::Insert& node, const sql::Insert::OnConflict& clause, const Sink& sink)
      : e_(e), clause_(clause), update_(e, node, clause.existing, clause.assignments, sink), written_(e, *node.table) {
    auto [id, site] = begin_writing(e, node.table, "INSERT", std::nullopt);
    read_site_ = id;
    for (size_t i = 0; i < clause.existing.size(); ++i) site.columns.push_back(static_cast<ColumnPosition>(i));
  }

  void note_write() const { written_.add(e_.call<&runtime::last_written_row>()); }

  void update(Word row_id, std::span<const SqlValue> excluded, Builder::Emit then) const {
    for (size_t i = 0; i < clause_.excluded.size(); ++i) e_.bind(clause_.excluded[i], excluded[i]);
    {
      const ValueArray row(e_.b(), clause_.existing.size());
      e_.call<&runtime::lock_row>(read_site_, row_id, true, true);
      e_.call<&runtime::read_row>(read_site_, row_id, row.address());
      for (size_t i = 0; i < clause_.existing.size(); ++i) {
        e_.bind(clause_.existing[i], load_value(e_.b(), row.address(), i, e_.type(clause_.existing[i])));
      }
    }
    e_.fail_if(!written_.add(row_id),
               {SqlState::CardinalityViolation, "ON CONFLICT DO UPDATE command cannot affect row a second time"});
    e_.b().block([&](Label skip) {
      if (clause_.condition) jump_unless_true(e_, *clause_.condition, skip);
      e_.b().jump_unless(update_.emit(row_id), skip);
      note_write();
      then();
    });
  }

 private:
  Emitter& e_;
  const sql::Insert::OnConflict& clause_;
  RowUpdate update_;
  ChangedRows written_;
  SiteId read_site_{};
};

bool may_repeat_rows(const sql::Operator& op) {
  const auto* join = op.as<sql::Join>();
  if (join != nullptr && join->kind <= sql::Join::Kind::Full) return true;
  return !op.inputs.empty() && may_repeat_rows(op.as<sql::Spool>() != nullptr ? *op.inputs[1] : *op.inputs[0]);
}

}  // namespace

void produce(Emitter& e, const sql::Operator& op, const sql::Insert& node, const Sink& sink) {
  if (node.is_instead) return produce_instead(e, op, RowChange::Insert, node.values, {}, sink);
  const auto added = begin_writing(e, node.table, "INSERT", visible_change(node, RowChange::Insert));
  std::optional<Upsert> upsert;
  if (node.on_conflict) added.site.arbiters = node.on_conflict->arbiters;
  if (node.on_conflict && node.on_conflict->update) upsert.emplace(e, node, *node.on_conflict, sink);

  link_row_triggers(e, node, RowChange::Insert, added.site);
  const auto insert = [&] {
    const std::vector<SqlValue> row = checked_row(e, node);
    const Word in_the_way = e.call<&runtime::insert_row>(added.id, ValueArray(e.b(), row).address());
    e.b().when(node.on_conflict ? in_the_way == 0 : 1, [&] {
      if (upsert) upsert->note_write();
      sink.consume();
    });
    if (upsert) e.b().when(in_the_way != 0, [&] { upsert->update(in_the_way, row, sink.consume); });
  };
  for_each_input_row(e, op, node, sink.required | sql::ColumnSet(node.values), [&] {
    const std::vector<SqlValue> row = column_values(e, node.values);
    for (size_t i = 0; i < row.size(); ++i) e.bind(node.stored[i], row[i]);
    if (added.site.triggers.empty()) return insert();
    e.b().block([&](Label skip) {
      BeforeRow(e, node, added.id, skip).insert(row);
      insert();
    });
  });
}

void produce(Emitter& e, const sql::Operator& op, const sql::Update& node, const Sink& sink) {
  if (node.is_instead) return produce_instead(e, op, RowChange::Update, node.old, node.assignments, sink);
  const RowUpdate update(e, node, node.old, node.assignments, sink);
  std::optional<ChangedRows> seen;
  if (may_repeat_rows(*op.inputs[0]) || ChangedRows::are_shared(e, *node.table)) seen.emplace(e, *node.table);
  for_each_input_row(e, op, node, sink.required | update.required() | sql::ColumnSet{node.row_id}, [&] {
    const SqlValue row_id = e.column(node.row_id);
    e.b().when(seen ? seen->add(row_id.low) : 1, [&] { e.b().when(update.emit(row_id.low), sink.consume); });
  });
}

void produce(Emitter& e, const sql::Operator& op, const sql::Delete& node, const Sink& sink) {
  if (node.is_instead) return produce_instead(e, op, RowChange::Delete, node.old, {}, sink);
  const auto added = begin_writing(e, node.table, "DELETE", visible_change(node, RowChange::Delete));
  link_row_triggers(e, node, RowChange::Delete, added.site);

  for_each_input_row(e, op, node, sink.required | sql::ColumnSet{node.row_id}, [&] {
    e.b().block([&](Label skip) {
      const Word row_id = e.column(node.row_id).low;
      if (ChangedRows::are_shared(e, *node.table)) e.b().jump_unless(ChangedRows(e, *node.table).add(row_id), skip);
      if (!added.site.triggers.empty()) BeforeRow(e, node, added.id, skip).remove(row_id);
      e.b().when(e.call<&runtime::delete_row>(added.id, row_id), sink.consume);
    });
  });
}

void produce(Emitter& e, const sql::Operator& op, const sql::LockRows& node, const Sink& sink) {
  using Wait = sql::LockRows::Wait;
  const bool exclusive = node.strength == sql::LockRows::Strength::Update;
  const SiteId site =
      begin_writing(e, node.table, exclusive ? "SELECT FOR UPDATE" : "SELECT FOR SHARE", std::nullopt).id;
  const auto consume = [&] {
    if (node.strength == sql::LockRows::Strength::KeyShare && node.wait == Wait::Block) {
      return e.b().when(e.call<&runtime::lock_key>(site, e.column(node.row_id).low), sink.consume);
    }
    const Word locked =
        e.call<&runtime::lock_row>(site, e.column(node.row_id).low, exclusive, node.wait == Wait::Block);
    if (node.wait == Wait::Fail) {
      e.fail_if(!locked,
                {SqlState::LockNotAvailable, "could not obtain lock on row in relation \"{}\"", node.table->name});
    }
    e.b().when(node.wait == Wait::Skip ? locked : 1, sink.consume);
  };
  produce(e, *op.inputs[0], {sink.required | sql::ColumnSet{node.row_id}, false, consume});
}

}  // namespace firn::codegen
