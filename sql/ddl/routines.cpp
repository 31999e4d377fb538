#include "sql/ddl/routines.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "sql/ddl/object_names.hpp"
#include "sql/ddl/statements.hpp"
#include "sql/parser/options.hpp"
#include "sql/plpgsql/routine_body.hpp"

namespace firn::sql::ddl {

namespace {

using Mode = RoutineDef::Mode;

// PostgreSQL's limit.
constexpr size_t max_parameters = 100;

SqlError invalid(std::string_view message) { return {SqlState::InvalidFunctionDefinition, "{}", message}; }

bool is_relation_type(Draft& draft, const PgQuery__TypeName& name) {
  if (name.pct_type || name.n_array_bounds > 0) return false;
  const QualifiedName qualified = draft.qualified_name(FIRN_NODES(name, names));
  if (qualified.schema.empty() && find_type(qualified.name)) return false;
  return columns_of(draft.catalog().find_relation(qualified, draft.context().search_path)) != nullptr;
}

// A routine's types have no modifiers.
Type value_type(Draft& draft, const PgQuery__TypeName& name) {
  const std::string_view last = names_of(FIRN_NODES(name, names)).back();
  if (is_relation_type(draft, name)) throw not_supported("a parameter of a composite type");
  if (!name.pct_type && (last == "trigger" || last == "refcursor" || last.starts_with("any"))) {
    throw not_supported(fmt::format("a routine over type {}", last));
  }
  const Type type{draft.binder().resolve_type(name).id};
  if (type.id == TypeId::Record || type.id == TypeId::Unknown) {
    throw not_supported("a routine over type " + type_name(type));
  }
  return type;
}

Mode mode_of(const PgQuery__FunctionParameter& parameter) {
  switch (parameter.mode) {
    case PG_QUERY__FUNCTION_PARAMETER_MODE__FUNC_PARAM_OUT:
    case PG_QUERY__FUNCTION_PARAMETER_MODE__FUNC_PARAM_TABLE:
      return Mode::Out;
    case PG_QUERY__FUNCTION_PARAMETER_MODE__FUNC_PARAM_INOUT:
      return Mode::InOut;
    case PG_QUERY__FUNCTION_PARAMETER_MODE__FUNC_PARAM_VARIADIC:
      throw not_supported("a VARIADIC parameter");
    default:
      return Mode::In;
  }
}

void add_parameter(Draft& draft, RoutineDef& routine, const PgQuery__FunctionParameter& node) {
  if (node.arg_type->setof) throw invalid("routines cannot accept set arguments");
  RoutineDef::Parameter parameter{node.name, value_type(draft, *node.arg_type), mode_of(node)};
  const auto has_default = [](const RoutineDef::Parameter& other) { return !other.default_sql.empty(); };
  if (node.defexpr) {
    if (parameter.mode == Mode::Out) throw invalid("only input parameters can have default values");
    ExprPtr value = draft.binder().bind_expression(*node.defexpr, clause::column_default);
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
  if (routine.outputs.size() == 1 && routine.outputs[0].name == "column1") routine.outputs[0].name = routine.name;
  if (!result) {
    if (routine.outputs.empty()) throw invalid("function result type must be specified");
    return;
  }
  routine.returns_set = result->setof;
  if (!routine.outputs.empty()) {
    const bool is_record = names_of(FIRN_NODES(*result, names)).back() == "record";
    if (routine.outputs.size() > 1 ? !is_record : is_record || value_type(draft, *result) != routine.outputs[0].type) {
      throw invalid("function result type does not match its OUT parameters");
    }
  } else if (is_relation_type(draft, *result)) {
    const CatalogObject relation = *draft.find_relation(draft.qualified_name(FIRN_NODES(*result, names)));
    routine.returned_relation = id_of(relation);
    for (const ColumnDef& column : *columns_of(&relation)) routine.outputs.push_back({column.name, column.type});
    if (routine.outputs.empty()) throw not_supported("returning a row without columns");
  } else {
    routine.outputs.push_back({routine.name, value_type(draft, *result)});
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

void apply_option(RoutineDef& routine, const Option& option) {
  if (routine.is_procedure && option.name != "as" && option.name != "language" && option.name != "security" &&
      option.name != "set") {
    throw invalid("invalid attribute in procedure definition").at(option.offset);
  }
  if (option.name == "as") {
    routine.body = string_of(list_items(option.value).front());
  } else if (option.name == "language") {
    routine.language = language_named(option.text());
  } else if (option.name == "strict") {
    routine.strict = option.boolean();
  } else if (option.name == "volatility" && option.text() != "volatile") {
    routine.volatility = option.text() == "stable" ? Volatility::Stable : Volatility::Immutable;
  } else if (option.name == "set" || option.name == "window" || option.name == "transform") {
    throw not_supported(fmt::format("the option {} of a routine", option.name));
  }
  // The others are hints to the planner, or concern privileges.
}

void set_body_and_options(Draft& draft, RoutineDef& routine, const PgQuery__CreateFunctionStmt& statement) {
  const std::vector<Option> options = distinct_options_of(FIRN_NODES(statement, options));
  const auto has = [&](std::string_view name) { return std::ranges::count(options, name, &Option::name) > 0; };
  routine.language = RoutineDef::Language::Sql;
  for (const Option& option : options) apply_option(routine, option);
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
  if (old_routine.returns_set != routine.returns_set ||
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
  set_body_and_options(draft, routine, statement);
  for (const Node* node : FIRN_NODES(statement, parameters)) add_parameter(draft, routine, *node->function_parameter);
  set_result(draft, routine, statement.return_type);

  const std::string schema = draft.catalog().get<SchemaDef>(routine.schema)->name;
  for (const RoutineRef& existing : draft.catalog().find_routines({schema, name.name}, {})) {
    if (input_types(*existing) != input_types(routine)) continue;
    if (!statement.replace) throw SqlError(SqlState::DuplicateFunction, "{} already exists", describe(existing));
    check_replacement(*existing, routine);
    routine.id = existing->id;
    routine.comment = existing->comment;
  }
  if (routine.id == ObjectId::None) routine.id = draft.catalog().new_id();
  check_routine_body(draft.put(std::move(routine)), draft.context());
  return statement.is_procedure ? "CREATE PROCEDURE" : "CREATE FUNCTION";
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
