#include <algorithm>

#include "sql/ddl/access/subjects.hpp"
#include "sql/ddl/alter_relation.hpp"
#include "sql/ddl/dependencies.hpp"
#include "sql/ddl/relation_kinds.hpp"
#include "sql/ddl/sequences.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/ddl/table/columns.hpp"
#include "sql/ddl/table/indexes.hpp"
#include "sql/ddl/table/table_options.hpp"
#include "sql/ddl/triggers.hpp"
#include "sql/ddl/views.hpp"
#include "sql/parser/options.hpp"

namespace firn::sql::ddl {

namespace {

using Command = PgQuery__AlterTableCmd;
using Generation = ColumnDef::Generation;

ColumnPosition position_of(TableEdit& edit, const Command& command) {
  return column_position(edit.table(), command.name);
}
ColumnDef& column_of(TableEdit& edit, const Command& command) {
  return edit.table().columns[position_of(edit, command)];
}

bool has_column(const TableDef& table, std::string_view name) {
  return std::ranges::count(table.columns, name, &ColumnDef::name) > 0;
}

void add_column_command(TableEdit& edit, const Command& command) {
  const PgQuery__ColumnDef& definition = *command.def->column_def;
  if (has_column(edit.table(), definition.colname)) {
    return edit.draft().skip_or_throw(
        command.missing_ok, SqlError(SqlState::DuplicateColumn, "column \"{}\" of relation \"{}\" already exists",
                                     definition.colname, edit.table().name));
  }
  DependentViews views(edit.draft(), edit.table().id);
  std::vector<ConstraintSpec> constraints = add_column(edit, definition);
  edit.column_was_added();
  check_generated_columns(edit);
  add_constraints(edit, std::move(constraints));
  edit.publish();
  views.column_was_added(definition.colname);
}

void drop_column_command(TableEdit& edit, const Command& command) {
  if (command.missing_ok && !has_column(edit.table(), command.name)) {
    return edit.draft().notice(fmt::format("column \"{}\" does not exist, skipping", command.name));
  }
  drop_column(edit, position_of(edit, command), cascades(command.behavior));
}

void retype_command(TableEdit& edit, const Command& command) {
  retype_column(edit, position_of(edit, command), *command.def->column_def);
}

void change_default(TableEdit& edit, const Command& command) {
  ColumnDef& column = column_of(edit, command);
  if (column.generation != Generation::None) {
    throw SqlError(SqlState::SyntaxError, "column \"{}\" is an identity or generated column", column.name);
  }
  if (!command.def) return column.default_sql.clear();
  const SourceText& source = edit.draft().source();
  set_default(edit, position_of(edit, command), *command.def,
              source.item_after({"default"}, source.offset_of_last("default", start_of(command.def))));
}

void set_not_null(TableEdit& edit, const Command& command) { column_of(edit, command).not_null = true; }

void drop_not_null(TableEdit& edit, const Command& command) {
  ColumnDef& column = column_of(edit, command);
  if (is_identity(column)) throw SqlError(SqlState::SyntaxError, "column \"{}\" is an identity column", column.name);
  for (const IndexDef& index : edit.table().indexes) {
    if (index.role == IndexDef::Role::PrimaryKey && std::ranges::count(index.columns, position_of(edit, command)) > 0) {
      throw SqlError(SqlState::InvalidTableDefinition, "column \"{}\" is in a primary key", column.name);
    }
  }
  column.not_null = false;
}

SqlError wrong_state(const ColumnDef& column, std::string_view problem) {
  return {SqlState::ObjectNotInPrerequisiteState, "column \"{}\" {}", column.name, problem};
}

void drop_expression(TableEdit& edit, const Command& command) {
  ColumnDef& column = column_of(edit, command);
  if (!is_generated(column))
    return edit.draft().skip_or_throw(command.missing_ok, wrong_state(column, "is not generated"));
  column.generation = Generation::None;
  column.default_sql.clear();
}

void add_identity(TableEdit& edit, const Command& command) {
  const ColumnDef& column = column_of(edit, command);
  if (!column.not_null) throw wrong_state(column, "must be declared NOT NULL before identity can be added");
  if (!column.default_sql.empty()) throw wrong_state(column, "already has a default value");
  make_identity(edit, position_of(edit, command), *command.def->constraint);
}

void set_identity(TableEdit& edit, const Command& command) {
  ColumnDef& column = column_of(edit, command);
  if (!is_identity(column)) throw wrong_state(column, "is not an identity column");
  for (const Option& option : options_of(list_items(command.def))) {
    if (option.name != "generated") continue;
    column.generation = option.integer() == 'a' ? Generation::IdentityAlways : Generation::IdentityByDefault;
  }
  for (const SequenceRef& sequence : owned_sequences(edit.draft(), edit.table().id, position_of(edit, command))) {
    change_sequence(edit.draft(), *sequence, list_items(command.def));
  }
}

void drop_identity(TableEdit& edit, const Command& command) {
  Draft& draft = edit.draft();
  ColumnDef& column = column_of(edit, command);
  if (!is_identity(column))
    return draft.skip_or_throw(command.missing_ok, wrong_state(column, "is not an identity column"));
  column.generation = Generation::None;
  column.default_sql.clear();
  for (const SequenceRef& sequence : owned_sequences(draft, edit.publish()->id, position_of(edit, command))) {
    drop_objects(draft, {sequence->id}, false);
  }
}

void add_constraint_command(TableEdit& edit, const Command& command) {
  add_constraints(edit, {table_constraint(*command.def->constraint)});
}

void drop_constraint_command(TableEdit& edit, const Command& command) {
  if (has_constraint(edit.table(), command.name))
    return drop_constraint(edit, command.name, cascades(command.behavior));
  edit.draft().skip_or_throw(command.missing_ok, no_such_constraint(edit.table(), command.name));
}

void validate_constraint(TableEdit& edit, const Command& command) {
  if (!has_constraint(edit.table(), command.name)) throw no_such_constraint(edit.table(), command.name);
  if (const IndexDef* index = find_index(edit.table(), command.name); index && index->role != IndexDef::Role::Plain) {
    throw SqlError(SqlState::WrongObjectType, "constraint \"{}\" is not a foreign key or check", command.name);
  }
  const auto mark = [&](auto& constraints) {
    for (auto& constraint : constraints) constraint.validated |= constraint.name == command.name;
  };
  mark(edit.table().checks);
  mark(edit.table().foreign_keys);
  edit.validate(command.name);
}

void alter_constraint(TableEdit& edit, const Command& command) {
  const PgQuery__Constraint& change = *command.def->constraint;
  if (!has_constraint(edit.table(), change.conname)) throw no_such_constraint(edit.table(), change.conname);
  const auto key = std::ranges::find(edit.table().foreign_keys, std::string_view(change.conname), &ForeignKeyDef::name);
  if (key == edit.table().foreign_keys.end()) {
    throw SqlError(SqlState::WrongObjectType, "constraint \"{}\" is not a foreign key", change.conname);
  }
  key->deferrable = change.deferrable;
  key->initially_deferred = change.initdeferred;
}

void set_options(TableEdit& edit, const Command& command) { set_table_options(edit.table(), list_items(command.def)); }

void reset_options(TableEdit& edit, const Command& command) {
  reset_table_options(edit.table(), list_items(command.def));
}

// For the commands that tune PostgreSQL's storage or planner, and change no answer.
void accept_for_column(TableEdit& edit, const Command& command) {
  if (*command.name) position_of(edit, command);
}
void accept_for_index(TableEdit& edit, const Command& command) {
  const char* name = command.def != nullptr ? command.def->replica_identity_stmt->name : command.name;
  if (*name == '\0' || find_index(edit.table(), name) != nullptr) return;
  throw SqlError(SqlState::UndefinedObject, "index \"{}\" for table \"{}\" does not exist", name, edit.table().name);
}
void accept_placement(TableEdit&, const Command& command) {
  const bool is_tablespace = command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_SetTableSpace;
  check_placement(is_tablespace ? command.name : "", is_tablespace ? "" : command.name);
}
void accept(TableEdit&, const Command&) {}

template <char State>
void switch_triggers(TableEdit& edit, const Command& command) {
  set_trigger_state(edit.table(), command.name, State);
}

// PostgreSQL enforces foreign keys with triggers, so ALL includes them.
template <bool Enabled>
void switch_all_triggers(TableEdit& edit, const Command& command) {
  switch_triggers<(Enabled ? 'O' : 'D')>(edit, command);
  Draft& draft = edit.draft();
  const ObjectId id = edit.table().id;
  std::vector<TableRef> tables = draft.catalog().find_referencing_tables(id);
  if (!edit.table().foreign_keys.empty()) tables.push_back(edit.original());
  if (!tables.empty() && !access::own_rights(draft).is_superuser()) {
    throw SqlError(SqlState::InsufficientPrivilege, "only a superuser may switch the foreign keys of table \"{}\"",
                   edit.table().name)
        .hint("Write USER in place of ALL to leave them as they are.");
  }
  edit.publish();
  for (const TableRef& table : tables) {
    draft.change<TableDef>(table->id, [&](TableDef& child) {
      for (ForeignKeyDef& key : child.foreign_keys) {
        if (child.id == id) key.watches_child = Enabled;
        if (key.parent == id) key.watches_parent = Enabled;
      }
    });
  }
  edit.reload();
}

bool sets_persistence(const Command& command) {
  return command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_SetLogged ||
         command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_SetUnLogged;
}

void set_sequence_persistence(Draft& draft, ObjectId id, const Command& command) {
  draft.change<SequenceDef>(id, [&](SequenceDef& sequence) {
    sequence.unlogged = command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_SetUnLogged;
  });
}

void set_persistence(TableEdit& edit, const Command& command) {
  TableDef& table = edit.table();
  if (edit.draft().is_temporary(table.schema)) {
    throw SqlError(SqlState::InvalidTableDefinition, "cannot change whether temporary table \"{}\" is logged",
                   table.name);
  }
  table.unlogged = command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_SetUnLogged;
  for (const SequenceRef& owned : owned_sequences(edit.draft(), table.id, std::nullopt))
    set_sequence_persistence(edit.draft(), owned->id, command);
}

struct Subcommand {
  PgQuery__AlterTableType type;
  void (*apply)(TableEdit&, const Command&);
};

constexpr Subcommand subcommands[] = {
    {PG_QUERY__ALTER_TABLE_TYPE__AT_AddColumn, add_column_command},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_DropColumn, drop_column_command},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_AlterColumnType, retype_command},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_ColumnDefault, change_default},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_SetNotNull, set_not_null},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_DropNotNull, drop_not_null},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_DropExpression, drop_expression},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_AddIdentity, add_identity},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_SetIdentity, set_identity},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_DropIdentity, drop_identity},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_AddConstraint, add_constraint_command},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_DropConstraint, drop_constraint_command},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_ValidateConstraint, validate_constraint},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_AlterConstraint, alter_constraint},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_EnableTrig, switch_triggers<'O'>},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_EnableTrigAll, switch_all_triggers<true>},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_EnableTrigUser, switch_triggers<'O'>},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_EnableAlwaysTrig, switch_triggers<'A'>},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_EnableReplicaTrig, switch_triggers<'R'>},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_DisableTrig, switch_triggers<'D'>},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_DisableTrigAll, switch_all_triggers<false>},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_DisableTrigUser, switch_triggers<'D'>},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_SetRelOptions, set_options},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_ResetRelOptions, reset_options},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_SetStatistics, accept_for_column},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_SetOptions, accept_for_column},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_ResetOptions, accept_for_column},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_SetStorage, accept_for_column},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_SetCompression, accept_for_column},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_ChangeOwner, accept},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_ClusterOn, accept_for_index},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_ReplicaIdentity, accept_for_index},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_SetTableSpace, accept_placement},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_SetAccessMethod, accept_placement},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_DisableRowSecurity, accept},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_NoForceRowSecurity, accept},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_DropCluster, accept},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_SetLogged, set_persistence},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_SetUnLogged, set_persistence},
    {PG_QUERY__ALTER_TABLE_TYPE__AT_DropOids, accept},
};

void apply(TableEdit& edit, const Command& command) {
  const auto* found = std::ranges::find(subcommands, command.subtype, &Subcommand::type);
  if (found == std::end(subcommands)) throw not_supported("this form of ALTER TABLE");
  const bool only_tunes = found->apply == accept || found->apply == accept_placement ||
                          found->apply == accept_for_column || found->apply == accept_for_index ||
                          found->apply == set_options || found->apply == reset_options;
  if (!only_tunes) require_writable(edit.original());
  found->apply(edit, command);
  edit.publish();
}

// As in PostgreSQL, what is dropped goes first and constraints come last, so each can rely on the others.
int pass_of(const Node* node) {
  switch (node->alter_table_cmd->subtype) {
    case PG_QUERY__ALTER_TABLE_TYPE__AT_DropColumn:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_DropConstraint:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_DropIdentity:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_DropExpression:
      return 0;
    case PG_QUERY__ALTER_TABLE_TYPE__AT_ColumnDefault:
      return node->alter_table_cmd->def ? 2 : 0;
    case PG_QUERY__ALTER_TABLE_TYPE__AT_AlterColumnType:
    case PG_QUERY__ALTER_TABLE_TYPE__AT_AddColumn:
      return 1;
    default:
      return 2;
  }
}

}  // namespace

std::string alter_table(Draft& draft, const PgQuery__AlterTableStmt& statement) {
  std::string tag = "ALTER " + keyword_of(statement.objtype);
  if (alter_index(draft, statement)) return tag;
  const auto relation =
      find_altered(draft, draft.binder().qualified_name(*statement.relation), statement.objtype, statement.missing_ok);
  if (!relation) return tag;
  const Nodes commands = FIRN_NODES(statement, cmds);
  const bool is_sequence = std::holds_alternative<SequenceRef>(*relation);
  bool is_done = true;
  for (const Node* node : commands) {
    const Command& command = *node->alter_table_cmd;
    if (is_sequence && sets_persistence(command)) {
      set_sequence_persistence(draft, id_of(*relation), command);
    } else {
      is_done &= command.subtype == PG_QUERY__ALTER_TABLE_TYPE__AT_ChangeOwner;  // That is changed afterwards.
    }
  }
  if (is_done) return tag;
  if (const auto* view = std::get_if<ViewRef>(&*relation)) {
    alter_view(draft, **view, commands);
    return tag;
  }

  TableEdit edit(draft, draft.binder().find_table(*statement.relation));
  std::multimap<int, const Command*> by_pass;
  for (const Node* command : commands) by_pass.emplace(pass_of(command), command->alter_table_cmd);
  for (const auto& [pass, command] : by_pass) apply(edit, *command);
  edit.finish();
  return tag;
}

}  // namespace firn::sql::ddl
