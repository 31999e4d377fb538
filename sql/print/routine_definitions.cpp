// pg_get_functiondef() and the functions that print its parts.
#include <algorithm>

#include "common/types/ascii.hpp"
#include "sql/functions/registry.hpp"
#include "sql/functions/strings/quoting.hpp"
#include "sql/inspect/built_ins.hpp"
#include "sql/inspect/inspector.hpp"
#include "sql/inspect/names.hpp"
#include "sql/inspect/signature.hpp"
#include "sql/parser/lexeme.hpp"
#include "sql/print/printer.hpp"
#include "sql/print/stored_text.hpp"

namespace firn::sql {
namespace {

std::optional<Signature> find_signature_of(const Catalog& catalog, Oid oid) {
  const ObjectId id{raw(oid)};
  if (const BuiltIn* built_in = find_built_in(id)) return signature_of(built_in->function);
  const RoutineRef routine = catalog.get<RoutineDef>(id);
  return routine ? std::optional(signature_of(*routine)) : std::nullopt;
}

std::string named_type(const BindContext& context, const Signature::Parameter& parameter) {
  return (parameter.name.empty() ? "" : quote_identifier(parameter.name) + ' ') +
         printed_type(context, {parameter.type}, false);
}

std::string default_of(const BindContext& context, const Signature::Parameter& parameter) {
  return print_expression(context, {parameter.default_sql, {}, parameter.type}, false);
}

template <bool with_defaults>
std::optional<std::string> parameter_list(const Environment& environment, Oid id) {
  const BindContext context = environment.inspector().context();
  const std::optional<Signature> signature = find_signature_of(context.catalog, id);
  if (!signature) return std::nullopt;
  std::vector<std::string> items;
  for (const Signature::Parameter& parameter : signature->parameters) {
    if (parameter.mode == 't') continue;
    const char* const modes[] = {signature->kind == 'p' ? "IN " : "", "OUT ", "INOUT ", "VARIADIC "};
    items.push_back(modes[std::string_view("iobv").find(parameter.mode)] + named_type(context, parameter));
    if (with_defaults && !parameter.default_sql.empty()) items.back() += " DEFAULT " + default_of(context, parameter);
  }
  return printing::joined(items);
}

std::optional<std::string> parameter_default(const Environment& environment, Oid id, int32_t number) {
  const BindContext context = environment.inspector().context();
  const std::optional<Signature> signature = find_signature_of(context.catalog, id);
  if (!signature || number < 1 || number > std::ssize(signature->parameters)) return std::nullopt;
  const Signature::Parameter& parameter = signature->parameters[number - 1];
  return parameter.default_sql.empty() ? std::nullopt : std::optional(default_of(context, parameter));
}

std::optional<std::string> result_clause(const Environment& environment, Oid id) {
  const BindContext context = environment.inspector().context();
  const std::optional<Signature> signature = find_signature_of(context.catalog, id);
  if (!signature || signature->kind == 'p') return std::nullopt;
  std::vector<std::string> columns;
  for (const Signature::Parameter& parameter : signature->parameters) {
    if (parameter.mode == 't') columns.push_back(named_type(context, parameter));
  }
  if (!columns.empty()) return "TABLE(" + printing::joined(columns) + ')';
  return (signature->returns_set ? "SETOF " : "") + printed_type(context, {signature->result}, false);
}

// The items of search_path are names, and each is written as a literal of its own.
std::string setting_clause(std::string_view setting) {
  const std::string_view name = setting.substr(0, setting.find('='));
  const std::string_view value = setting.substr(name.size() + 1);
  std::vector<std::string> items;
  if (ascii::lowered(name) == "search_path") {
    for (const Lexeme& lexeme : scan_lexemes(value)) {
      if (lexeme.is_name()) items.push_back(printing::plain_literal(lexeme.name()));
    }
  }
  return fmt::format(" SET {} TO {}\n", quote_identifier(name),
                     items.empty() ? printing::plain_literal(value) : printing::joined(items));
}

std::string option_list(const RoutineDef& routine) {
  static constexpr const char* volatilities[] = {" IMMUTABLE", " STABLE", ""};
  const Signature signature = signature_of(routine);
  std::string options = volatilities[raw(routine.volatility)];
  if (signature.parallel != 'u') options += signature.parallel == 's' ? " PARALLEL SAFE" : " PARALLEL RESTRICTED";
  if (routine.strict) options += " STRICT";
  if (routine.security_definer) options += " SECURITY DEFINER";
  if (signature.leakproof) options += " LEAKPROOF";
  if (signature.cost != 100) options += fmt::format(" COST {:g}", signature.cost);
  if (signature.rows != 1000) options += fmt::format(" ROWS {:g}", signature.rows);
  return options;
}

std::optional<std::string> routine_definition(const Environment& environment, Oid id) {
  const Catalog& catalog = environment.inspector().catalog();
  const RoutineRef routine = catalog.get<RoutineDef>(ObjectId{raw(id)});
  if (!routine) return std::nullopt;
  const char* const kind = routine->is_procedure ? "procedure" : "function";
  std::string text = fmt::format("CREATE OR REPLACE {} {}({})\n", ascii::uppered(kind),
                                 qualified_name(catalog, routine->schema, routine->name),
                                 parameter_list<true>(environment, id).value());
  if (const std::optional<std::string> result = result_clause(environment, id)) text += " RETURNS " + *result + '\n';
  text += routine->language == RoutineDef::Language::Sql ? " LANGUAGE sql\n" : " LANGUAGE plpgsql\n";
  const std::string options = option_list(*routine);
  if (!options.empty()) text += options + '\n';
  for (const std::string& setting : routine->settings) text += setting_clause(setting);
  std::string quote = std::string("$") + kind;
  while (routine->body.find(quote) != std::string::npos) quote += 'x';
  return fmt::format("{0}AS {1}${2}{1}$\n", text, quote, routine->body);
}

// Every body is stored as a string.
std::optional<std::string> standard_body(Oid) { return std::nullopt; }

}  // namespace

void add_routine_definitions(Registry& registry) {
  registry.add<routine_definition>("pg_get_functiondef");
  registry.add<parameter_list<true>>("pg_get_function_arguments");
  registry.add<parameter_list<false>>("pg_get_function_identity_arguments");
  registry.add<parameter_default>("pg_get_function_arg_default");
  registry.add<result_clause>("pg_get_function_result");
  registry.add<standard_body>("pg_get_function_sqlbody");
}

}  // namespace firn::sql
