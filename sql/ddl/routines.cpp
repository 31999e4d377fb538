#include "sql/ddl/routines.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/catalog/routine_types.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/routine_options.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/parser/options.hpp"
#include "sql/plpgsql/routine_body.hpp"

namespace firn::sql::ddl {

namespace {

using Mode = RoutineDef::Mode;

// PostgreSQL's limit.
constexpr size_t max_parameters = 100;

SqlError invalid(std::string_view message) { return {SqlState::InvalidFunctionDefinition, "{}", message}; }

// A routine's types have no modifiers.
Type value_type(Draft& draft, const PgQuery__TypeName& name) {
  Type type = draft.binder().resolve_type(name);
  if (type.domain == TypeId::Invalid) type.modifier = -1;
  return type;
}

Mode mode_of(const PgQuery__FunctionParameter& parameter) {
  switch (parameter.mode) {
    case PG_QUERY__FUNCTION_PARAMETER_MODE__FUNC_PARAM_OUT:
    case PG_QUERY__FUNCTION_PARAMETER_MODE__FUNC_PARAM_TABLE:
      return Mode::Out;
    case PG_QUERY__FUNCTION_PARAMETER_MODE__FUNC_PARAM_INOUT:
      return Mode::InOut;
    default:
      return Mode::In;
  }
}

void add_parameter(Draft& draft, RoutineDef& routine, const PgQuery__FunctionParameter& node) {
  if (node.arg_type->setof) throw invalid("routines cannot accept set arguments");
  RoutineDef::Parameter parameter{node.name, value_type(draft, *node.arg_type), mode_of(node)};
  if (routine.variadic && (parameter.mode != Mode::Out || routine.is_procedure))
    throw invalid("VARIADIC parameter must be the last input parameter");
  routine.returns_table |= node.mode == PG_QUERY__FUNCTION_PARAMETER_MODE__FUNC_PARAM_TABLE;
  if (node.mode == PG_QUERY__FUNCTION_PARAMETER_MODE__FUNC_PARAM_VARIADIC) {
    const TypeId type = parameter.type.id;
    routine.variadic =
        type == TypeId::AnyArray || type == TypeId::AnyCompatibleArray || type_info(type).element != TypeId::Invalid;
    if (!routine.variadic) throw invalid("VARIADIC parameter must be an array");
  }
  const auto has_default = [](const RoutineDef::Parameter& other) { return !other.default_sql.empty(); };
  if (node.defexpr) {
    if (parameter.mode == Mode::Out) throw invalid("only input parameters can have default values");
    ExprPtr value = draft.binder().bind_expression(*node.defexpr, clause::column_default);
    if (!is_polymorphic(parameter.type.id))
      draft.binder().coerce_to_column(std::move(value), {parameter.name, parameter.type});
    parameter.default_sql = draft.source().item_after({"default", "="}, node.arg_type->location);
  } else if ((parameter.mode != Mode::Out || routine.is_procedure) &&
             std::ranges::any_of(routine.parameters, has_default)) {
    throw invalid("parameters after one with a default value must also have defaults");
  }
  if (parameter.mode != Mode::In) {
    const std::string fallback = "column" + std::to_string(routine.outputs.size() + 1);
    routine.outputs.push_back({parameter.name.empty() ? fallback : parameter.name, parameter.type});
  }
  routine.parameters.push_back(std::move(parameter));
}

void set_result(Draft& draft, RoutineDef& routine, const PgQuery__TypeName* result) {
  if (routine.is_procedure) return;
  if (!result && routine.outputs.empty()) throw invalid("function result type must be specified");
  const Type type = result ? value_type(draft, *result) : result_type(routine);
  if (!routine.outputs.empty() && type != result_type(routine))
    throw invalid("function result type does not match its OUT parameters");
  if (routine.outputs.size() > 1) return;
  const bool is_named = !routine.outputs.empty() && routine.outputs[0].name != "column1";
  set_result_type(routine, is_named ? std::string(routine.outputs[0].name) : routine.name, type, draft.catalog());
}

void check_pseudo_types(const RoutineDef& routine) {
  const bool is_sql = routine.language == RoutineDef::Language::Sql;
  const auto refuse = [&](TypeId type) {
    throw SqlError(is_sql ? SqlState::InvalidFunctionDefinition : SqlState::FeatureNotSupported,
                   "a routine in this language cannot take or return type {}", type_name({type}));
  };
  const std::vector<TypeId> inputs = input_types(routine);
  for (const TypeId type : inputs) {
    const bool is_record = type == TypeId::Record || type_info(type).element == TypeId::Record;
    if (type == TypeId::Unknown || (is_record ? is_sql : type_info(type).category == 'P' && !is_polymorphic(type)))
      refuse(type);
  }
  for (const ColumnDef& output : routine.outputs) {
    const TypeId type = output.type.id;
    if (type == TypeId::Unknown || type == TypeId::Any ||
        (type == TypeId::Trigger && (is_sql || routine.outputs.size() > 1)))
      refuse(type);
    const auto settles_it = [&](TypeId input) {
      return is_polymorphic(input) && is_compatible_family(input) == is_compatible_family(type);
    };
    if (is_polymorphic(type) && std::ranges::none_of(inputs, settles_it))
      throw invalid("cannot determine result data type");
  }
  if (is_trigger_function(routine) && (!routine.parameters.empty() || routine.returns_set)) {
    throw invalid("a trigger function has no parameters and returns no set");
  }
}

RoutineDef::Language language_named(const std::string& name) {
  if (name == "plpgsql") return RoutineDef::Language::PlPgSql;
  if (name == "sql") return RoutineDef::Language::Sql;
  if (name == "c" || name == "internal") throw not_supported("a routine in language " + name);
  throw SqlError(SqlState::UndefinedObject, "language \"{}\" does not exist", name);
}

// A body in the standard's syntax: RETURN and an expression, or BEGIN ATOMIC, statements and END.
std::string standard_body(const Draft& draft, const Node& body) {
  if (FIRN_NODE_IS(&body, RETURN_STMT)) return "SELECT " + draft.source().rest_after("return", 0);
  const std::string statements = draft.source().rest_after("atomic", 0);
  return statements.substr(0, statements.size() - std::string_view("end").size());
}

void set_body_and_options(Draft& draft, RoutineDef& routine, const PgQuery__CreateFunctionStmt& statement) {
  const std::vector<Option> options = apply_routine_options(draft, routine, FIRN_NODES(statement, options));
  const auto has = [&](std::string_view name) { return std::ranges::count(options, name, &Option::name) > 0; };
  routine.language = RoutineDef::Language::Sql;
  for (const Option& option : options) {
    if (option.name == "as") routine.body = string_of(list_items(option.value).front());
    if (option.name == "language") routine.language = language_named(option.text());
  }
  if (has("as") == (statement.sql_body != nullptr)) throw invalid("a routine needs exactly one body");
  if (!statement.sql_body) {
    if (!has("language")) throw invalid("no language specified");
    return;
  }
  if (routine.language != RoutineDef::Language::Sql) throw invalid("an unquoted body is only valid for language SQL");
  routine.body = standard_body(draft, *statement.sql_body);
}

void check_replacement(const RoutineDef& old_routine, const RoutineDef& routine) {
  if (old_routine.is_procedure != routine.is_procedure) {
    throw SqlError(SqlState::WrongObjectType, "cannot change routine kind");
  }
  const auto same_output = [&](const ColumnDef& before, const ColumnDef& after) {
    return before.type == after.type && (routine.outputs.size() == 1 || before.name == after.name);
  };
  if (old_routine.returns_set != routine.returns_set || old_routine.returned_relation != routine.returned_relation ||
      !std::ranges::equal(old_routine.outputs, routine.outputs, same_output)) {
    throw invalid("cannot change return type of existing function").hint("Drop it first.");
  }
  const auto inputs_of = [](std::vector<RoutineDef::Parameter> parameters) {
    std::erase_if(parameters, [](const RoutineDef::Parameter& parameter) { return parameter.mode == Mode::Out; });
    return parameters;
  };
  const auto serves_old_calls = [](const RoutineDef::Parameter& before, const RoutineDef::Parameter& after) {
    return (before.name.empty() || before.name == after.name) &&
           (before.default_sql.empty() || !after.default_sql.empty());
  };
  if (!std::ranges::equal(inputs_of(old_routine.parameters), inputs_of(routine.parameters), serves_old_calls)) {
    throw invalid("cannot rename a parameter of an existing function, or remove its default").hint("Drop it first.");
  }
}

}  // namespace

std::string create_routine(Draft& draft, const PgQuery__CreateFunctionStmt& statement) {
  const QualifiedName name = draft.qualified_name(FIRN_NODES(statement, funcname));
  RoutineDef routine{
      .schema = draft.creation_schema(name.schema), .name = name.name, .is_procedure = statement.is_procedure != 0};
  if (statement.n_parameters > max_parameters) {
    throw SqlError(SqlState::TooManyArguments, "routines cannot have more than {} parameters", max_parameters);
  }
  routine.returns_set = statement.return_type && statement.return_type->setof;
  set_body_and_options(draft, routine, statement);
  for (const Node* node : FIRN_NODES(statement, parameters)) add_parameter(draft, routine, *node->function_parameter);
  set_result(draft, routine, statement.return_type);
  check_pseudo_types(routine);
  if (statement.sql_body && is_polymorphic(routine))
    throw invalid("a routine with an unquoted body cannot be polymorphic");

  const std::string schema = draft.catalog().get<SchemaDef>(routine.schema)->name;
  for (const RoutineRef& existing : draft.catalog().find_routines({schema, name.name}, {})) {
    if (input_types(*existing) != input_types(routine)) continue;
    if (!statement.replace) throw SqlError(SqlState::DuplicateFunction, "{} already exists", describe(existing));
    check_replacement(*existing, routine);
    routine.id = existing->id;
    routine.comment = existing->comment;
  }
  if (routine.id == ObjectId::None) routine.id = draft.catalog().new_id();
  // With settings of its own, the body may mean something else than it does here.
  const SettingsReader* settings = draft.context().settings;
  const bool checks_body = statement.sql_body || !settings ||
                           (settings->current("check_function_bodies") == "on" && routine.settings.empty());
  const RoutineRef created = draft.put(std::move(routine));
  if (checks_body) check_routine_body(created, draft.context());
  return statement.is_procedure ? "CREATE PROCEDURE" : "CREATE FUNCTION";
}

void follow_returned_types(Draft& draft) {
  const auto is_same = [](const ColumnDef& left, const ColumnDef& right) {
    return left.name == right.name && left.type == right.type;
  };
  for (const RoutineRef& routine : draft.all<RoutineDef>()) {
    const Type type = result_type(*routine);
    if (routine->returned_relation == ObjectId::None ||
        std::ranges::equal(routine->outputs, attributes_of(draft.catalog(), type.id), is_same))
      continue;
    draft.change<RoutineDef>(routine->id,
                             [&](RoutineDef& changed) { set_result_type(changed, {}, type, draft.catalog()); });
  }
}

RoutineRef find_routine(Draft& draft, const PgQuery__ObjectWithArgs& name, PgQuery__ObjectType kind, bool if_exists) {
  const QualifiedName qualified = draft.qualified_name(FIRN_NODES(name, objname));
  std::vector<RoutineRef> routines = draft.catalog().find_routines(qualified, draft.context().search_path);
  if (!name.args_unspecified && !routines.empty()) {
    std::vector<TypeId> types;
    for (const Node* type : FIRN_NODES(name, objargs))
      types.push_back(draft.binder().resolve_type(*type->type_name).id);
    const auto is_type = [](const RoutineDef::Parameter& parameter, TypeId type) { return parameter.type.id == type; };
    // A procedure may also be named with all its parameters, as in CALL.
    std::erase_if(routines, [&](const RoutineRef& routine) {
      return input_types(*routine) != types &&
             !(routine->is_procedure && std::ranges::equal(routine->parameters, types, is_type));
    });
  }
  const bool wants_procedure = kind == PG_QUERY__OBJECT_TYPE__OBJECT_PROCEDURE;
  const std::string_view word = wants_procedure ? "procedure" : "function";
  if (routines.empty()) {
    draft.skip_or_throw(if_exists, SqlError(SqlState::UndefinedFunction, "{} {} does not exist", word, qualified.name));
    return nullptr;
  }
  if (routines.size() > 1) {
    throw SqlError(SqlState::AmbiguousFunction, "{} name \"{}\" is not unique", word, qualified.name);
  }
  if (kind != PG_QUERY__OBJECT_TYPE__OBJECT_ROUTINE && routines[0]->is_procedure != wants_procedure) {
    throw SqlError(SqlState::WrongObjectType, "{} is not a {}", describe(routines[0]), word);
  }
  return routines[0];
}

}  // namespace firn::sql::ddl
