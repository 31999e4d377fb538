// The actions are written in PL/pgSQL, so that they are planned and compiled like any other routine.
#include "sql/ddl/foreign_keys.hpp"

#include "sql/catalog/identifier.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/statement.hpp"

namespace firn::sql {

namespace {

using Action = ForeignKeyDef::Action;
using ddl::joined;
using Terms = std::vector<std::string>;

Terms decorated(std::string_view prefix, Terms terms, std::string_view suffix = {}) {
  for (std::string& term : terms) term = std::string(prefix).append(term).append(suffix);
  return terms;
}

std::string equations(Terms left, const Terms& right, std::string_view separator = " AND ") {
  for (size_t i = 0; i < left.size(); ++i) left[i] += " = " + right[i];
  return joined(left, separator);
}

std::string all_null(const Terms& values) { return joined(decorated("", values, " IS NULL"), " AND "); }
std::string any_null(const Terms& values) { return joined(decorated("", values, " IS NULL"), " OR "); }

// Writes the SQL for one key. The child table is always `c` in it, and the parent `p`.
class KeySql {
 public:
  KeySql(const Catalog& catalog, TableRef child, const ForeignKeyDef& key)
      : key_(key),
        child_(std::move(child)),
        parent_(catalog.get<TableDef>(key.parent)),
        child_sql_(ddl::sql_name(catalog, child_) + " c"),
        parent_sql_(ddl::sql_name(catalog, parent_) + " p"),
        child_key_(decorated("c.", quoted_columns(*child_, key.columns))),
        parent_key_(decorated("p.", quoted_columns(*parent_, key.parent_columns))) {
    for (size_t i = 1; i <= key.columns.size(); ++i) {
      old_values_.push_back(fmt::format("${}", i));
      new_values_.push_back(fmt::format("${}", i + key.columns.size()));
    }
  }

  std::string validation() const {
    return fmt::format(
        "SELECT pg_catalog.raise_error('23503', {}) FROM {} WHERE NOT ({}) AND NOT EXISTS (SELECT FROM {} WHERE {})",
        quoted_literal(child_message()), child_sql_, exempt(child_key_), parent_sql_,
        equations(parent_key_, child_key_));
  }

  // The row may be gone again by the time of the check, which is looked into only when the check fails.
  std::string check_reference() const {
    Terms same_row = child_key_;
    for (size_t i = 0; i < same_row.size(); ++i) {
      same_row[i] += (key_.match_full ? " IS NOT DISTINCT FROM " : " = ") + new_values_[i];
    }
    return fmt::format(
        "IF {} THEN RETURN; END IF;"
        "PERFORM FROM {} WHERE {} FOR KEY SHARE;"
        "IF FOUND THEN RETURN; END IF;"
        "IF EXISTS (SELECT FROM {} WHERE {}) THEN {} END IF;",
        exempt(new_values_), parent_sql_, equations(parent_key_, new_values_), child_sql_, joined(same_row, " AND "),
        raise(child_message(), ddl::column_names(*child_, key_.columns), new_values_,
              fmt::format("is not present in table \"{}\"", parent_->name)));
  }

  std::string react(Action action, RowEvent event) const {
    if (action == Action::NoAction || action == Action::Restrict) return forbid_orphans(action);
    const std::string referring = equations(child_key_, old_values_);
    if (action == Action::Cascade && event == RowEvent::Delete) {
      return fmt::format("DELETE FROM {} WHERE {};", child_sql_, referring);
    }
    const bool sets_some = event == RowEvent::Delete && !key_.set_columns.empty();
    const Terms columns = quoted_columns(*child_, sets_some ? key_.set_columns : key_.columns);
    const Terms values =
        action == Action::Cascade ? new_values_ : Terms(columns.size(), action == Action::SetNull ? "NULL" : "DEFAULT");
    const std::string update =
        fmt::format("UPDATE {} SET {} WHERE {};", child_sql_, equations(columns, values, ", "), referring);
    // The default may be the very key that has gone.
    return action == Action::SetDefault ? update + forbid_orphans(Action::NoAction) : update;
  }

 private:
  static Terms quoted_columns(const TableDef& table, std::span<const ColumnPosition> positions) {
    Terms names = ddl::column_names(table, positions);
    for (std::string& name : names) name = quoted_name(name);
    return names;
  }

  static std::string raise(const std::string& message, const Terms& columns, const Terms& values,
                           const std::string& problem) {
    return fmt::format("RAISE foreign_key_violation USING MESSAGE = {}, DETAIL = pg_catalog.concat({}, {}, {});",
                       quoted_literal(message), quoted_literal("Key (" + joined(columns, ", ") + ")=("),
                       joined(values, ", ', ', "), quoted_literal(") " + problem + "."));
  }

  // Whether a key with NULLs needs no parent.
  std::string exempt(const Terms& values) const { return key_.match_full ? all_null(values) : any_null(values); }

  std::string child_message() const {
    return fmt::format("insert or update on table \"{}\" violates foreign key constraint \"{}\"", child_->name,
                       key_.name);
  }

  // NO ACTION, unlike RESTRICT, is content if another row has the key by now.
  std::string forbid_orphans(Action action) const {
    const std::string message =
        fmt::format("update or delete on table \"{}\" violates foreign key constraint \"{}\" on table \"{}\"",
                    parent_->name, key_.name, child_->name);
    const std::string replaced = fmt::format("PERFORM FROM {} WHERE {} FOR KEY SHARE; IF FOUND THEN RETURN; END IF;",
                                             parent_sql_, equations(parent_key_, old_values_));
    return fmt::format("PERFORM FROM {} WHERE {} LIMIT 1 FOR KEY SHARE; IF NOT FOUND THEN RETURN; END IF; {}{}",
                       child_sql_, equations(child_key_, old_values_), action == Action::NoAction ? replaced : "",
                       raise(message, ddl::column_names(*parent_, key_.parent_columns), old_values_,
                             fmt::format("is still referenced from table \"{}\"", child_->name)));
  }

  const ForeignKeyDef& key_;
  TableRef child_;
  TableRef parent_;
  std::string child_sql_;
  std::string parent_sql_;
  Terms child_key_;
  Terms parent_key_;
  Terms old_values_;
  Terms new_values_;
};

RowAction make_action(const TableDef& table, const ForeignKeyDef& key, const std::vector<ColumnPosition>& columns,
                      bool may_wait, const std::string& statements, const BindContext& context) {
  RoutineDef procedure{
      .name = key.name, .is_procedure = true, .body = "#variable_conflict use_column\nBEGIN " + statements + " END"};
  for (size_t i = 0; i < 2 * columns.size(); ++i) {
    procedure.parameters.push_back({.type = table.columns[columns[i % columns.size()]].type});
  }
  return {key.name, columns, may_wait && key.deferrable, may_wait && key.initially_deferred,
          bind_routine(std::make_shared<const RoutineDef>(std::move(procedure)), context.unrestricted())};
}

}  // namespace

std::vector<RowAction> foreign_key_actions(const TableDef& table, RowEvent event, const BindContext& context) {
  std::vector<RowAction> actions;
  for (const TableRef& child : context.catalog.find_referencing_tables(table.id)) {
    for (const ForeignKeyDef& key : child->foreign_keys) {
      if (key.parent != table.id || event == RowEvent::Insert) continue;
      const Action action = event == RowEvent::Update ? key.on_update : key.on_delete;
      actions.push_back(make_action(table, key, key.parent_columns, action == Action::NoAction,
                                    KeySql(context.catalog, child, key).react(action, event), context));
      actions.back().enabled = key.watches_parent;
    }
  }
  if (event == RowEvent::Delete) return actions;
  for (const ForeignKeyDef& key : table.foreign_keys) {
    const KeySql sql(context.catalog, context.catalog.get<TableDef>(table.id), key);
    actions.push_back(make_action(table, key, key.columns, true, sql.check_reference(), context));
    actions.back().enabled = key.watches_child;
  }
  return actions;
}

std::string foreign_key_validation(const Catalog& catalog, const TableRef& child, const ForeignKeyDef& key) {
  return KeySql(catalog, child, key).validation();
}

}  // namespace firn::sql
