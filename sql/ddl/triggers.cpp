#include "sql/ddl/triggers.hpp"

#include <algorithm>

#include "sql/catalog/identifier.hpp"
#include "sql/catalog/routine_types.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/table/expressions.hpp"
#include "sql/ddl/text/stored_sql.hpp"
#include "sql/plpgsql/routine_body.hpp"

namespace firn::sql::ddl {

namespace {

using Timing = TriggerDef::Timing;

SqlError invalid_trigger(std::string_view message) { return {SqlState::InvalidObjectDefinition, "{}", message}; }

SqlError no_such_trigger(std::string_view table, std::string_view name) {
  return {SqlState::UndefinedObject, "trigger \"{}\" for table \"{}\" does not exist", name, table};
}

SqlError trigger_exists(std::string_view table, std::string_view name) {
  return {SqlState::DuplicateObject, "trigger \"{}\" for relation \"{}\" already exists", name, table};
}

// A table or a view.
struct TriggerOwner {
  CatalogObject object;
  std::vector<TriggerDef> triggers;

  explicit TriggerOwner(CatalogObject relation) : object(std::move(relation)) {
    const auto* table = std::get_if<TableRef>(&object);
    if (table && (*table)->source_view == ObjectId::None) {
      triggers = (*table)->triggers;
    } else if (const auto* view = std::get_if<ViewRef>(&object)) {
      triggers = (*view)->triggers;
    } else {
      throw SqlError(SqlState::WrongObjectType, "{} cannot have triggers", describe(object));
    }
  }

  bool is_view() const { return std::holds_alternative<ViewRef>(object); }
  auto find(std::string_view name) { return std::ranges::find(triggers, name, &TriggerDef::name); }

  TriggerDef& get(std::string_view name) {
    if (find(name) == triggers.end()) throw no_such_trigger(name_of(object), name);
    return *find(name);
  }

  void store(Draft& draft) {
    std::ranges::sort(triggers, {}, &TriggerDef::name);
    const auto set = [&](auto& relation) { relation.triggers = std::move(triggers); };
    is_view() ? draft.change<ViewDef>(id_of(object), set) : draft.change<TableDef>(id_of(object), set);
  }
};

TriggerDef read_trigger(const PgQuery__CreateTrigStmt& statement) {
  // The parser's flags.
  enum Flag : uint8_t { Before = 2, Insert = 4, Delete = 8, Update = 16, Truncate = 32, Instead = 64 };
  TriggerDef trigger{};
  trigger.name = statement.trigname;
  if (statement.timing != 0) trigger.timing = statement.timing == Before ? Timing::Before : Timing::InsteadOf;
  trigger.for_each_row = statement.row != 0;
  trigger.on_insert = (statement.events & Insert) != 0;
  trigger.on_update = (statement.events & Update) != 0;
  trigger.on_delete = (statement.events & Delete) != 0;
  trigger.on_truncate = (statement.events & Truncate) != 0;
  trigger.is_constraint = statement.isconstraint != 0;
  trigger.deferrable = statement.deferrable != 0;
  trigger.initially_deferred = statement.initdeferred != 0;
  for (const Node* argument : FIRN_NODES(statement, args)) trigger.arguments.emplace_back(string_of(argument));
  return trigger;
}

void check_trigger_kind(const TriggerOwner& owner, const TriggerDef& trigger,
                        const PgQuery__CreateTrigStmt& statement) {
  const bool is_instead = trigger.timing == Timing::InsteadOf;
  if (owner.is_view() ? trigger.on_truncate || (trigger.for_each_row && !is_instead) : is_instead) {
    throw SqlError(SqlState::WrongObjectType, "{} cannot have this kind of trigger", describe(owner.object));
  }
  if (trigger.on_truncate && trigger.for_each_row) throw not_supported("a TRUNCATE trigger for each row");
  if (is_instead && (!trigger.for_each_row || statement.when_clause || statement.n_columns > 0)) {
    throw SqlError(SqlState::FeatureNotSupported,
                   "an INSTEAD OF trigger is for each row, without a condition or columns");
  }
  if (trigger.is_constraint && statement.replace) throw not_supported("CREATE OR REPLACE CONSTRAINT TRIGGER");
}

void add_update_column(const CatalogObject& relation, std::string_view name, TriggerDef& trigger) {
  const std::vector<ColumnDef>& columns = *columns_of(&relation);
  const auto position =
      static_cast<ColumnPosition>(std::ranges::find(columns, name, &ColumnDef::name) - columns.begin());
  if (position == columns.size()) {
    throw SqlError(SqlState::UndefinedColumn, "column \"{}\" of relation \"{}\" does not exist", name,
                   name_of(relation));
  }
  if (std::ranges::count(trigger.update_columns, position) > 0)
    throw SqlError(SqlState::DuplicateColumn, "column \"{}\" specified more than once", name);
  trigger.update_columns.push_back(position);
}

void add_transition_table(const TriggerOwner& owner, const PgQuery__TriggerTransition& transition,
                          TriggerDef& trigger) {
  if (!transition.is_table) throw not_supported("naming a row in REFERENCING");
  if (owner.is_view()) throw SqlError(SqlState::WrongObjectType, "triggers on views cannot have transition tables");
  if (trigger.timing != Timing::After) throw invalid_trigger("only an AFTER trigger can have transition tables");
  if (trigger.on_truncate || trigger.on_insert + trigger.on_update + trigger.on_delete != 1 ||
      !trigger.update_columns.empty()) {
    throw SqlError(SqlState::FeatureNotSupported,
                   "a trigger with transition tables is for one of INSERT, UPDATE and DELETE, without columns");
  }
  if (transition.is_new ? trigger.on_delete : trigger.on_insert)
    throw invalid_trigger("the trigger's event has no such transition table");
  std::string& name = transition.is_new ? trigger.new_table : trigger.old_table;
  if (!name.empty()) throw invalid_trigger("a transition table is named twice");
  name = transition.name;
  if (trigger.old_table == trigger.new_table)
    throw invalid_trigger("OLD TABLE and NEW TABLE cannot have the same name");
}

void check_trigger_condition(Draft& draft, const CatalogObject& relation, const TriggerDef& trigger,
                             const Node& condition) {
  const std::vector<ColumnDef>& columns = *columns_of(&relation);
  require_boolean(draft.binder(), bind_trigger_condition(condition, relation, draft.context()), "WHEN");
  for_each_node(condition, [&](const Node& node) {
    if (!FIRN_NODE_IS(&node, COLUMN_REF)) return;
    const Names names = names_of(FIRN_NODES(*node.column_ref, fields));
    const bool of_new = names.front() == "new";
    if (!trigger.for_each_row || (of_new ? trigger.on_delete : trigger.on_insert)) {
      throw invalid_trigger(fmt::format("the condition of this trigger cannot refer to {}", of_new ? "NEW" : "OLD"));
    }
    const auto is_read_too_early = [&](const ColumnDef& column) {
      return column.generation == ColumnDef::Generation::Stored &&
             (names.size() == 1 || names[1] == "*" || names[1] == column.name);
    };
    if (of_new && trigger.timing == Timing::Before && std::ranges::any_of(columns, is_read_too_early)) {
      throw invalid_trigger("the condition of a BEFORE trigger cannot refer to generated columns of NEW");
    }
  });
}

ObjectId find_trigger_function(Draft& draft, Nodes names) {
  const QualifiedName name = draft.qualified_name(names);
  for (const RoutineRef& routine : draft.catalog().find_routines(name, draft.context().search_path)) {
    if (!input_types(*routine).empty()) continue;
    if (!is_trigger_function(*routine))
      throw invalid_trigger(fmt::format("function {} must return type trigger", name.name));
    return routine->id;
  }
  throw SqlError(SqlState::UndefinedFunction, "function {}() does not exist", name.name);
}

// The places where a condition names a column of OLD or NEW.
std::vector<const PgQuery__ColumnRef*> references_to(const StoredSql& condition, std::string_view column) {
  std::vector<const PgQuery__ColumnRef*> references;
  for (const Node* node : condition.find(PG_QUERY__NODE__NODE_COLUMN_REF)) {
    const Names names = names_of(FIRN_NODES(*node->column_ref, fields));
    if (names.size() == 2 && names[1] == column) references.push_back(node->column_ref);
  }
  return references;
}

}  // namespace

std::string create_trigger(Draft& draft, const PgQuery__CreateTrigStmt& statement) {
  TriggerOwner owner(*draft.find_relation(draft.binder().qualified_name(*statement.relation)));
  if (statement.constrrel) draft.find_relation(draft.binder().qualified_name(*statement.constrrel));
  TriggerDef trigger = read_trigger(statement);
  check_trigger_kind(owner, trigger, statement);
  for (const Node* name : FIRN_NODES(statement, columns)) add_update_column(owner.object, string_of(name), trigger);
  for (const Node* node : FIRN_NODES(statement, transition_rels))
    add_transition_table(owner, *node->trigger_transition, trigger);
  if (!is_absent(statement.when_clause)) {
    check_trigger_condition(draft, owner.object, trigger, *statement.when_clause);
    trigger.when_sql = draft.source().parenthesized(statement.relation->location);
  }
  trigger.function = find_trigger_function(draft, FIRN_NODES(statement, funcname));

  if (const auto existing = owner.find(trigger.name); existing == owner.triggers.end()) {
    trigger.id = draft.catalog().new_id();
    owner.triggers.push_back(std::move(trigger));
  } else {
    if (!statement.replace || existing->is_constraint) throw trigger_exists(name_of(owner.object), trigger.name);
    trigger.id = existing->id;
    trigger.comment = existing->comment;
    *existing = std::move(trigger);
  }
  owner.store(draft);
  return "CREATE TRIGGER";
}

std::string drop_trigger(Draft& draft, const PgQuery__DropStmt& statement) {
  const Nodes names = list_items(statement.objects[0]);
  const std::string_view name = string_of(names.back());
  if (const auto relation =
          draft.find_relation(draft.qualified_name(names.first(names.size() - 1)), statement.missing_ok)) {
    TriggerOwner owner(*relation);
    if (owner.find(name) == owner.triggers.end()) {
      draft.skip_or_throw(statement.missing_ok, no_such_trigger(name_of(*relation), name));
    } else {
      owner.triggers.erase(owner.find(name));
      owner.store(draft);
    }
  }
  return "DROP TRIGGER";
}

std::string rename_trigger(Draft& draft, const PgQuery__RenameStmt& statement) {
  TriggerOwner owner(*draft.find_relation(draft.binder().qualified_name(*statement.relation)));
  TriggerDef& trigger = owner.get(statement.subname);
  if (trigger.name != statement.newname && owner.find(statement.newname) != owner.triggers.end())
    throw trigger_exists(name_of(owner.object), statement.newname);
  trigger.name = statement.newname;
  owner.store(draft);
  return "ALTER TRIGGER";
}

void comment_on_trigger(Draft& draft, Nodes names, const std::string& text) {
  TriggerOwner owner(*draft.find_relation(draft.qualified_name(names.first(names.size() - 1))));
  owner.get(string_of(names.back())).comment = text;
  owner.store(draft);
}

void set_trigger_state(TableDef& table, std::string_view name, char state) {
  if (!name.empty() && std::ranges::count(table.triggers, name, &TriggerDef::name) == 0)
    throw no_such_trigger(table.name, name);
  for (TriggerDef& trigger : table.triggers) {
    if (name.empty() || trigger.name == name) trigger.enabled = state;
  }
}

void drop_triggers_calling(Draft& draft, const std::set<ObjectId>& doomed, bool cascade) {
  const auto detach = [&](const auto& relation) {
    const auto goes = [&](const TriggerDef& trigger) { return doomed.contains(trigger.function); };
    if (doomed.contains(relation->id) || std::ranges::none_of(relation->triggers, goes)) return;
    TriggerOwner owner(relation);
    for (const TriggerDef& trigger : owner.triggers) {
      if (!goes(trigger)) continue;
      draft.cascade_or_throw(cascade, describe(*draft.catalog().find(trigger.function)),
                             fmt::format("trigger {} on {}", trigger.name, describe(relation)));
    }
    std::erase_if(owner.triggers, goes);
    owner.store(draft);
  };
  std::ranges::for_each(draft.all<TableDef>(), detach);
  std::ranges::for_each(draft.all<ViewDef>(), detach);
}

bool trigger_uses_column(const TableDef& table, const TriggerDef& trigger, ColumnPosition position) {
  if (std::ranges::count(trigger.update_columns, position) > 0) return true;
  return !trigger.when_sql.empty() &&
         !references_to(StoredSql::expression(trigger.when_sql), table.columns[position].name).empty();
}

void drop_column_from_triggers(Draft& draft, TableDef& table, ColumnPosition position, bool cascade) {
  std::erase_if(table.triggers, [&](const TriggerDef& trigger) {
    if (!trigger_uses_column(table, trigger, position)) return false;
    draft.cascade_or_throw(cascade, fmt::format("column {} of table {}", table.columns[position].name, table.name),
                           fmt::format("trigger {} on table {}", trigger.name, table.name));
    return true;
  });
  for (TriggerDef& trigger : table.triggers) {
    for (ColumnPosition& column : trigger.update_columns) column -= column > position ? 1 : 0;
  }
}

void rename_column_in_triggers(TableDef& table, std::string_view old_name, std::string_view new_name) {
  for (TriggerDef& trigger : table.triggers) {
    if (trigger.when_sql.empty()) continue;
    StoredSql condition = StoredSql::expression(trigger.when_sql);
    for (const PgQuery__ColumnRef* reference : references_to(condition, old_name)) {
      condition.replace(reference->location,
                        fmt::format("{}.{}", string_of(reference->fields[0]), quoted_name(new_name)));
    }
    trigger.when_sql = condition.edited();
  }
}

}  // namespace firn::sql::ddl
