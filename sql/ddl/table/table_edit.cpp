#include "sql/ddl/table/table_edit.hpp"

#include <numeric>

#include "sql/ddl/foreign_keys.hpp"
#include "sql/ddl/table/columns.hpp"
#include "sql/ddl/table/hidden_columns.hpp"
#include "sql/ddl/types/type_users.hpp"

namespace firn::sql::ddl {

namespace {

ExprPtr text_constant(std::string_view text) { return make_constant({TypeId::Text}, {Text(text).datum()}); }

// Makes the values the query's only outputs.
void project(Binder& binder, Query& query, const std::vector<NamedExpr>& values) {
  Map map;
  query.columns.clear();
  query.outputs.clear();
  for (const auto& [name, value] : values) {
    query.columns.push_back(binder.columns().add(value->type, name));
    query.outputs.push_back({name, value->type});
    map.definitions.push_back({query.columns.back(), value});
  }
  query.root = make_operator(std::move(map), std::move(query.root));
}

}  // namespace

Query insert_rows(Binder& binder, const TableRef& table, Query rows) {
  std::vector<ColumnPosition> positions(table->columns.size());
  std::iota(positions.begin(), positions.end(), 0);
  return binder.insert(table, positions, std::move(rows));
}

void renew_storage(Draft& draft, TableDef& table) {
  table.storage = draft.new_storage();
  for (IndexDef& index : table.indexes) index.storage = draft.new_storage();
}

TableEdit::TableEdit(Draft& draft, ObjectId schema, std::string name)
    : draft_(draft), table_{draft.catalog().new_id(), schema, draft.new_storage(), std::move(name)} {
  publish();
}

TableEdit::TableEdit(Draft& draft, TableRef existing)
    : draft_(draft), original_(std::move(existing)), table_(*original_) {
  for (ColumnPosition position = 0; position < table_.columns.size(); ++position) sources_.push_back({position});
}

void TableEdit::column_was_added() {
  sources_.push_back({.added = table_.columns.back()});
  columns_changed_ = true;
}

void TableEdit::column_was_dropped(ColumnPosition position) {
  sources_.erase(sources_.begin() + position);
  columns_changed_ = true;
}

void TableEdit::column_was_retyped(ColumnPosition position, const Node* conversion) {
  if (std::exchange(sources_[position].was_retyped, true))
    throw not_supported("changing a column's type twice in one statement");
  sources_[position].conversion = conversion;
  columns_changed_ = true;
}

TableRef TableEdit::finish() {
  if (!original_) {
    place_hidden_columns(draft_, table_);
    return publish();
  }
  const bool rewrites = columns_changed_ || !order_.empty() || table_.partition_key != original_->partition_key ||
                        table_.column_groups != original_->column_groups;
  if (rewrites) {
    draft_.note_rewrite(table_);
    place_hidden_columns(draft_, table_);
    renew_storage(draft_, table_);
  }
  const TableRef table = publish();
  if (rewrites) {
    draft_.follow_up([&](Binder& binder) { return copy_rows(binder, table); });
  } else {
    validate_rows();
  }
  if (columns_changed_) update_row_type();
  for (const auto& [id, name] : to_validate_) {
    const TableRef child = draft_.catalog().get<TableDef>(id);
    for (const ForeignKeyDef& key : child->foreign_keys) {
      if (key.name == name) draft_.follow_up_sql(foreign_key_validation(draft_.catalog(), child, key));
    }
  }
  return table;
}

// Other tables may hold values of this one's row type.
void TableEdit::update_row_type() {
  FieldSources fields;
  bool moved = sources_.size() != original_->columns.size();
  for (const Source& source : sources_) {
    const Type type = table_.columns[fields.size()].type;
    if (source.original && original_->columns[*source.original].type != type) refuse_if_stored(draft_, table_.id);
    moved |= source.original != fields.size();
    fields.push_back(source.original);
  }
  if (moved) rearrange_stored_rows(draft_, table_.id, fields);
}

// The insert enforces NOT NULL, CHECK and unique keys by itself.
Query TableEdit::copy_rows(Binder& binder, const TableRef& target) const {
  Query rows = binder.scan(original_);
  const std::vector<ColumnId> old_columns = rows.columns;
  const TableRow old_row{*original_, old_columns};
  Sort sort;
  for (const IndexDef::Key& key : order_)
    sort.keys.push_back({old_columns[key.column], key.descending, key.nulls_first});
  if (!sort.keys.empty()) rows.root = make_operator(std::move(sort), std::move(rows.root));
  std::vector<ColumnPosition> positions;
  std::vector<NamedExpr> values;
  for (ColumnPosition position = 0; position < sources_.size(); ++position) {
    const ColumnDef& column = target->columns[position];
    if (is_generated(column)) continue;
    const Source& source = sources_[position];
    ExprPtr value;
    if (source.conversion) {
      value = binder.bind_expression(*source.conversion, {.name = "USING", .subqueries = false}, &old_row);
    } else {
      value = source.original ? binder.columns().ref(old_columns[*source.original]) : binder.bind_default(source.added);
    }
    positions.push_back(position);
    values.push_back({column.name, binder.coerce_to_column(std::move(value), column)});
  }
  project(binder, rows, values);
  Query copy = binder.insert(target, positions, std::move(rows));
  Insert& insert = *copy.root->as<Insert>();
  insert.is_internal = true;
  std::erase_if(insert.checks, [&](const Modification::Check& check) {
    return !std::ranges::find(target->checks, check.name, &CheckDef::name)->validated;
  });
  return copy;
}

void TableEdit::validate_rows() {
  for (size_t i = 0; i < table_.columns.size(); ++i) {
    if (!table_.columns[i].not_null || original_->columns[i].not_null) continue;
    const auto is_null = [&](Binder& binder, const TableRow& row) {
      return make_expr(IsNull{}, {TypeId::Bool}, {binder.columns().ref(row.columns[i])});
    };
    reject_rows(is_null, SqlError(SqlState::NotNullViolation, "column \"{}\" of relation \"{}\" contains null values",
                                  table_.columns[i].name, table_.name));
  }
  for (const CheckDef& check : table_.checks) {
    if (!to_validate_.contains({table_.id, check.name})) continue;
    const auto is_violated = [&](Binder& binder, const TableRow& row) {
      ExprPtr holds = binder.bind_expression(check.sql, clause::check, &row);
      return make_expr(Not{}, {TypeId::Bool}, {binder.coerce(std::move(holds), {TypeId::Bool}, Coercion::Assignment)});
    };
    reject_rows(is_violated,
                SqlError(SqlState::CheckViolation, "check constraint \"{}\" of relation \"{}\" is violated by some row",
                         check.name, table_.name));
  }
}

// It scans under the original definition, since the optimizer would take the new one's promises for granted.
void TableEdit::reject_rows(const std::function<ExprPtr(Binder&, const TableRow&)>& is_bad, const SqlError& error) {
  draft_.follow_up([&](Binder& binder) {
    Query query = binder.scan(original_);
    query.root = make_operator(Filter{is_bad(binder, {*original_, query.columns})}, std::move(query.root));
    const ExprPtr raise =
        binder.call("raise_error", {text_constant(to_string(error.state())), text_constant(error.what())});
    project(binder, query, {{"error", raise}});
    return query;
  });
}

}  // namespace firn::sql::ddl
