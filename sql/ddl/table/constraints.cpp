#include "sql/ddl/table/constraints.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/catalog/indexes.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/table/columns.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/table/indexes.hpp"
#include "sql/ddl/text/stored_sql.hpp"

namespace firn::sql::ddl {

namespace {

using Action = ForeignKeyDef::Action;

std::vector<std::string> strings_of(Nodes nodes) {
  const Names names = names_of(nodes);
  return {names.begin(), names.end()};
}

std::vector<ColumnPosition> positions_of(const TableDef& table, std::span<const std::string> names) {
  std::vector<ColumnPosition> positions;
  for (const std::string& name : names) positions.push_back(column_position(table, name));
  return positions;
}

std::string constraint_name(const TableDef& table, const PgQuery__Constraint& node,
                            std::span<const std::string> columns, std::string_view suffix) {
  if (!*node.conname) {
    return generate_name(table.name, columns, suffix,
                         [&](const std::string& name) { return has_constraint(table, name); });
  }
  check_constraint_name(table, node.conname);
  return node.conname;
}

void add_check(TableEdit& edit, const PgQuery__Constraint& node) {
  Draft& draft = edit.draft();
  TableDef& table = edit.table();
  require_boolean(draft.binder(), bind_over_table(draft.binder(), table, *node.raw_expr, clause::check), "CHECK");
  std::vector<std::string> columns = columns_in(*node.raw_expr);
  if (columns.size() > 1) columns.clear();
  CheckDef check{constraint_name(table, node, columns, "check"),
                 stored_form(draft, draft.source().parenthesized(node.location)),
                 !node.skip_validation || !edit.original()};
  if (!node.skip_validation) edit.validate(check.name);
  // They are tested in the order of their names, which decides the error that a row breaking several gets.
  table.checks.insert(std::ranges::upper_bound(table.checks, check.name, {}, &CheckDef::name), std::move(check));
}

// ADD CONSTRAINT ... USING INDEX turns an index into a constraint.
IndexDef take_over_index(TableEdit& edit, const PgQuery__Constraint& node) {
  const IndexDef* found = find_index(edit.table(), node.indexname);
  if (!found) throw SqlError(SqlState::UndefinedObject, "index \"{}\" does not exist", node.indexname);
  if (!found->unique || found->role != IndexDef::Role::Plain) {
    throw SqlError(SqlState::WrongObjectType, "\"{}\" is not a unique index without a constraint", node.indexname);
  }
  const auto is_unusual = [](const IndexDef::Key& key) { return key.descending || key.nulls_first; };
  if (needs_hidden_columns(*found) || std::ranges::any_of(found->keys, is_unusual)) {
    throw SqlError(SqlState::WrongObjectType, "index \"{}\" has an expression, a predicate or an ordering",
                   node.indexname);
  }
  IndexDef index = *found;
  std::erase_if(edit.table().indexes, [&](const IndexDef& other) { return other.id == index.id; });
  edit.publish();
  return index;
}

void add_key(TableEdit& edit, const ConstraintSpec& spec) {
  const PgQuery__Constraint& node = *spec.node;
  for (const std::string& name : spec.columns) {
    if (std::ranges::count(spec.columns, name) == 1) continue;
    throw SqlError(SqlState::DuplicateColumn, "column \"{}\" appears twice in a key", name);
  }

  IndexDef index = *node.indexname
                       ? take_over_index(edit, node)
                       : IndexDef{.columns = positions_of(edit.table(), spec.columns),
                                  .unique = true,
                                  .nulls_not_distinct = node.nulls_not_distinct != 0,
                                  .included = positions_of(edit.table(), strings_of(FIRN_NODES(node, including)))};
  if (*node.conname) index.name = node.conname;
  if (spec.deferrable) {
    index.unique = false;
    index.deferrable = true;
    index.initially_deferred = spec.initially_deferred;
  }
  const bool is_primary = node.contype == PG_QUERY__CONSTR_TYPE__CONSTR_PRIMARY;
  index.role = is_primary ? IndexDef::Role::PrimaryKey : IndexDef::Role::UniqueConstraint;
  const bool repeats = std::ranges::any_of(edit.table().indexes, [&](const IndexDef& other) {
    return other.role != IndexDef::Role::Plain && other.columns == index.columns && other.included == index.included &&
           other.nulls_not_distinct == index.nulls_not_distinct && other.deferrable == index.deferrable &&
           other.initially_deferred == index.initially_deferred;
  });
  if (repeats && !edit.original() && !is_primary && index.name.empty()) return;
  add_index(edit, std::move(index));
}

Action action_of(const char* code) {
  switch (*code) {
    case 'r':
      return Action::Restrict;
    case 'c':
      return Action::Cascade;
    case 'n':
      return Action::SetNull;
    case 'd':
      return Action::SetDefault;
    default:
      return Action::NoAction;
  }
}

[[noreturn]] void fail_deferrable_parent(const TableDef& parent) {
  throw SqlError(SqlState::ObjectNotInPrerequisiteState, "cannot refer to a deferrable key of table \"{}\"",
                 parent.name);
}

std::vector<ColumnPosition> referenced_columns(const TableDef& parent, Nodes listed) {
  if (listed.empty()) {
    const auto primary = std::ranges::find(parent.indexes, IndexDef::Role::PrimaryKey, &IndexDef::role);
    if (primary != parent.indexes.end() && primary->deferrable) fail_deferrable_parent(parent);
    if (primary != parent.indexes.end()) return primary->columns;
    throw SqlError(SqlState::UndefinedObject, "there is no primary key for referenced table \"{}\"", parent.name);
  }
  std::vector<ColumnPosition> columns = positions_of(parent, strings_of(listed));
  if (has_unique_key(parent, columns)) return columns;
  for (const IndexDef& index : parent.indexes) {
    if (index.deferrable && std::ranges::is_permutation(index.columns, columns)) fail_deferrable_parent(parent);
  }
  throw SqlError(SqlState::InvalidForeignKey,
                 "there is no unique constraint matching given keys for referenced table \"{}\"", parent.name);
}

void add_foreign_key(TableEdit& edit, const ConstraintSpec& spec) {
  const PgQuery__Constraint& node = *spec.node;

  Draft& draft = edit.draft();
  const TableRef child = edit.publish();
  const TableRef parent = require_writable(draft.binder().find_table(*node.pktable));
  if (draft.is_temporary(child->schema) != draft.is_temporary(parent->schema)) {
    throw SqlError(SqlState::InvalidTableDefinition, "a foreign key cannot link a temporary and a permanent table");
  }
  if (parent->on_commit == TableDef::OnCommit::DeleteRows && child->on_commit == TableDef::OnCommit::PreserveRows) {
    throw not_supported("a foreign key from a table that keeps its rows to one with ON COMMIT DELETE ROWS");
  }
  ForeignKeyDef key{.name = constraint_name(*child, node, spec.columns, "fkey"),
                    .columns = positions_of(*child, spec.columns),
                    .parent = parent->id,
                    .parent_columns = referenced_columns(*parent, FIRN_NODES(node, pk_attrs)),
                    .on_update = action_of(node.fk_upd_action),
                    .on_delete = action_of(node.fk_del_action),
                    .match_full = *node.fk_matchtype == 'f',
                    .deferrable = spec.deferrable,
                    .initially_deferred = spec.initially_deferred,
                    .validated = !node.skip_validation || !edit.original(),
                    .set_columns = positions_of(*child, strings_of(FIRN_NODES(node, fk_del_set_cols)))};
  for (const ColumnPosition position : key.set_columns) {
    if (std::ranges::count(key.columns, position) > 0) continue;
    throw SqlError(SqlState::InvalidColumnReference, "column \"{}\" in ON DELETE SET is not part of the foreign key",
                   child->columns[position].name);
  }
  if (key.columns.size() != key.parent_columns.size()) {
    throw SqlError(SqlState::InvalidForeignKey,
                   "number of referencing and referenced columns for foreign key disagree");
  }
  const bool assigns = key.on_update > Action::Restrict || key.on_delete > Action::Cascade;
  if (assigns && std::ranges::any_of(key.columns, [&](ColumnPosition i) { return is_generated(child->columns[i]); })) {
    throw SqlError(SqlState::SyntaxError, "the action of a foreign key cannot set a generated column");
  }
  check_key_types(draft, *child, key);
  if (!node.skip_validation) edit.validate(key.name);
  edit.table().foreign_keys.push_back(std::move(key));
  // The engine waits for the writers of every table that is replaced; one of them may be deleting a parent row.
  draft.put(*parent);
}

}  // namespace

ConstraintSpec table_constraint(const PgQuery__Constraint& node) {
  return {&node, strings_of(node.pktable ? FIRN_NODES(node, fk_attrs) : FIRN_NODES(node, keys)), node.deferrable != 0,
          node.initdeferred != 0};
}

void add_constraints(TableEdit& edit, std::vector<ConstraintSpec> constraints) {
  // The kinds are numbered in the order that is needed: checks, the primary key, unique keys, foreign keys.
  std::multimap<PgQuery__ConstrType, ConstraintSpec> by_kind;
  for (ConstraintSpec& spec : constraints) by_kind.emplace(spec.node->contype, std::move(spec));
  for (const auto& [kind, spec] : by_kind) {
    switch (kind) {
      case PG_QUERY__CONSTR_TYPE__CONSTR_CHECK:
        add_check(edit, *spec.node);
        break;
      case PG_QUERY__CONSTR_TYPE__CONSTR_PRIMARY:
      case PG_QUERY__CONSTR_TYPE__CONSTR_UNIQUE:
        add_key(edit, spec);
        break;
      case PG_QUERY__CONSTR_TYPE__CONSTR_FOREIGN:
        add_foreign_key(edit, spec);
        break;
      default:
        throw not_supported("an exclusion constraint");
    }
  }
}

void drop_constraint(TableEdit& edit, const std::string& name, bool cascade) {
  const auto is_it = [&](const auto& constraint) { return constraint.name == name; };
  if (std::erase_if(edit.table().checks, is_it) + std::erase_if(edit.table().foreign_keys, is_it) > 0) return;
  drop_index(edit, name, cascade);
}

bool has_constraint(const TableDef& table, std::string_view name) {
  const auto is_it = [&](const auto& constraint) { return constraint.name == name; };
  const auto backs_it = [&](const IndexDef& index) { return index.role != IndexDef::Role::Plain && is_it(index); };
  return std::ranges::any_of(table.checks, is_it) || std::ranges::any_of(table.foreign_keys, is_it) ||
         std::ranges::any_of(table.indexes, backs_it);
}

SqlError no_such_constraint(const TableDef& table, std::string_view name) {
  return {SqlState::UndefinedObject, "constraint \"{}\" of relation \"{}\" does not exist", name, table.name};
}

void check_constraint_name(const TableDef& table, std::string_view name) {
  if (!has_constraint(table, name)) return;
  throw SqlError(SqlState::DuplicateObject, "constraint \"{}\" for relation \"{}\" already exists", name, table.name);
}

void check_key_types(Draft& draft, const TableDef& child, const ForeignKeyDef& key) {
  const TableRef parent = draft.catalog().get<TableDef>(key.parent);
  for (size_t i = 0; i < key.columns.size(); ++i) {
    const ColumnDef& column = child.columns[key.columns[i]];
    const Type wanted = parent->columns[key.parent_columns[i]].type;
    const auto converts = [&](Type from, Type to) {
      return draft.binder().try_coerce(make_constant(from, Value::null()), {to.id}, Coercion::Implicit) != nullptr;
    };
    // A wider integer may refer to a narrower one, but a numeric may not.
    if (converts(column.type, wanted) || (converts(wanted, column.type) && is_integral(physical_of(column.type)))) {
      continue;
    }
    throw SqlError(SqlState::DatatypeMismatch, "foreign key constraint \"{}\" cannot be implemented", key.name)
        .detail("Column \"{}\" of type {} cannot refer to one of type {}.", column.name, type_name(column.type),
                type_name(wanted));
  }
}

}  // namespace firn::sql::ddl
