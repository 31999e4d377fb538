#include "sql/ddl/routine_options.hpp"

#include <algorithm>

#include "sql/ddl/object_names.hpp"
#include "sql/ddl/relation_kinds.hpp"
#include "sql/ddl/routines.hpp"
#include "sql/ddl/text/stored_sql.hpp"
#include "sql/utility/statements.hpp"

namespace firn::sql::ddl {

namespace {

void apply_setting(const Draft& draft, RoutineDef& routine, const PgQuery__VariableSetStmt& set) {
  if (set.kind == PG_QUERY__VARIABLE_SET_KIND__VAR_RESET_ALL) return routine.settings.clear();
  if (set.kind == PG_QUERY__VARIABLE_SET_KIND__VAR_SET_MULTI)
    throw not_supported("SET TRANSACTION as an option of a routine");
  const std::string name = to_lower(set.name);
  const std::optional<std::string> value = set.kind == PG_QUERY__VARIABLE_SET_KIND__VAR_SET_CURRENT
                                               ? draft.context().settings->current(name)
                                               : std::get<statement::Set>(utility::bind_set(set)).value;
  std::erase_if(routine.settings, [&](const std::string& setting) { return setting.starts_with(name + '='); });
  if (!value) return;
  if (draft.context().settings) draft.context().settings->check(name, *value);
  routine.settings.push_back(name + '=' + *value);
}

void apply_routine_option(RoutineDef& routine, const Option& option) {
  if (routine.is_procedure && option.name != "as" && option.name != "language" && option.name != "security") {
    throw SqlError(SqlState::InvalidFunctionDefinition, "invalid attribute in procedure definition").at(option.offset);
  }
  if (option.name == "strict") {
    routine.strict = option.boolean();
  } else if (option.name == "security") {
    routine.security_definer = option.boolean();
  } else if (option.name == "volatility") {
    routine.volatility = option.text() == "stable" ? Volatility::Stable : Volatility::Immutable;
    if (option.text() == "volatile") routine.volatility = Volatility::Volatile;
  } else if (option.name == "rows" && !routine.returns_set) {
    throw SqlError(SqlState::InvalidParameterValue, "ROWS is not applicable when function does not return a set");
  } else if (option.name == "window" || option.name == "transform" || option.name == "support") {
    throw not_supported(fmt::format("the option {} of a routine", option.name));
  } else if (option.name != "as" && option.name != "language") {
    const std::string start = std::string(option.name) + '=';
    std::erase_if(routine.hints, [&](const std::string& hint) { return hint.starts_with(start); });
    routine.hints.push_back(start +
                            (option.name == "leakproof" ? (option.boolean() ? "true" : "false") : option.text()));
  }
}

// Edits the stored SQL that calls a routine, so that it finds it under its new name.
class CallRenamer {
 public:
  CallRenamer(Draft& draft, const RoutineDef& routine, std::string new_name)
      : draft_(draft),
        routine_(routine),
        schema_(draft.catalog().get<SchemaDef>(routine.schema)->name),
        new_name_(std::move(new_name)) {}

  void run() {
    for (const ViewRef& view : draft_.all<ViewDef>()) {
      if (std::ranges::count(view->dependencies, routine_.id) == 0) continue;
      draft_.change<ViewDef>(view->id, [&](ViewDef& changed) { edit(StoredSql::query(view->sql), changed.sql, true); });
    }
    rename_in_all<TableDef>();
    rename_in_all<TypeDef>();
  }

 private:
  template <class Def>
  void rename_in_all() {
    for (const auto& original : draft_.all<Def>()) {
      Def def = *original;
      changed_ = false;
      rename_in(def);
      if (changed_) draft_.put(std::move(def));
    }
  }

  void rename_in(TableDef& table) {
    for (ColumnDef& column : table.columns) rename_in(column.default_sql);
    for (CheckDef& check : table.checks) rename_in(check.sql);
    for (TriggerDef& trigger : table.triggers) rename_in(trigger.when_sql);
    for (IndexDef& index : table.indexes) {
      rename_in(index.predicate_sql);
      for (IndexDef::Key& key : index.keys) rename_in(key.expression_sql);
    }
  }

  void rename_in(TypeDef& type) {
    rename_in(type.default_sql);
    for (CheckDef& check : type.checks) rename_in(check.sql);
  }

  void rename_in(std::string& expression) {
    if (!expression.empty()) edit(StoredSql::expression(expression), expression, find_functions(routine_.name).empty());
  }

  void edit(StoredSql sql, std::string& text, bool may_be_unqualified) {
    for (const Node* node : sql.find(PG_QUERY__NODE__NODE_FUNC_CALL)) {
      const Names names = names_of(FIRN_NODES(*node->func_call, funcname));
      if (names.back() != routine_.name ||
          (names.size() > 1 ? names[names.size() - 2] != schema_ : !may_be_unqualified))
        continue;
      if (!draft_.catalog().find_routines({schema_, routine_.name}, {}).empty()) {
        throw not_supported("renaming an overloaded routine whose name a stored expression or view uses");
      }
      sql.replace(node->func_call->location, new_name_);
      changed_ = true;
    }
    text = sql.edited();
  }

  Draft& draft_;
  const RoutineDef& routine_;
  std::string schema_;
  std::string new_name_;
  bool changed_ = false;
};

void move_routine(Draft& draft, const RoutineRef& routine, ObjectId schema, const std::string& name) {
  for (const RoutineRef& other :
       draft.catalog().find_routines({draft.catalog().get<SchemaDef>(schema)->name, name}, {})) {
    if (input_types(*other) == input_types(*routine))
      throw SqlError(SqlState::DuplicateFunction, "{} already exists", describe(other));
  }
  RoutineDef moved = *routine;
  moved.schema = schema;
  moved.name = name;
  if (moved.outputs.size() == 1 && moved.returned_relation == ObjectId::None && moved.outputs[0].name == routine->name)
    moved.outputs[0].name = name;
  CallRenamer(draft, *routine, sql_name(draft.catalog(), draft.put(std::move(moved)))).run();
}

}  // namespace

std::vector<Option> apply_routine_options(Draft& draft, RoutineDef& routine, Nodes nodes) {
  std::vector<Node*> others;
  for (Node* node : nodes) {
    if (FIRN_NODE_IS(node->def_elem->arg, VARIABLE_SET_STMT)) {
      apply_setting(draft, routine, *node->def_elem->arg->variable_set_stmt);
    } else {
      others.push_back(node);
    }
  }
  std::vector<Option> options = distinct_options_of(others);
  for (const Option& option : options) apply_routine_option(routine, option);
  return options;
}

std::string alter_routine(Draft& draft, const PgQuery__AlterFunctionStmt& statement) {
  draft.change<RoutineDef>(
      find_routine(draft, *statement.func, statement.objtype, false)->id,
      [&](RoutineDef& routine) { apply_routine_options(draft, routine, FIRN_NODES(statement, actions)); });
  return "ALTER " + keyword_of(statement.objtype);
}

std::string rename_routine(Draft& draft, const PgQuery__RenameStmt& statement) {
  const RoutineRef routine = find_routine(draft, *statement.object->object_with_args, statement.rename_type, false);
  move_routine(draft, routine, routine->schema, statement.newname);
  return "ALTER " + keyword_of(statement.rename_type);
}

std::string set_routine_schema(Draft& draft, const PgQuery__AlterObjectSchemaStmt& statement) {
  const RoutineRef routine = find_routine(draft, *statement.object->object_with_args, statement.object_type, false);
  const ObjectId schema = draft.creation_schema(statement.newschema);
  if (schema != routine->schema) move_routine(draft, routine, schema, routine->name);
  return "ALTER " + keyword_of(statement.object_type);
}

}  // namespace firn::sql::ddl
