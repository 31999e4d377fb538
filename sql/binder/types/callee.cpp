#include "sql/binder/types/callee.hpp"

#include <algorithm>

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/literals.hpp"
#include "sql/binder/types/missing_features.hpp"
#include "sql/binder/types/overloads.hpp"
#include "sql/binder/types/routine_calls.hpp"
#include "sql/catalog/routine_types.hpp"

namespace firn::sql::binding {
namespace {

using Syntax = CallSite::Syntax;

std::optional<Candidate> match_function(const Function& function, const CallSite& site) {
  size_t count = function.parameters.size();
  size_t positional = site.arguments.size() - site.argument_names.size();
  if (site.arguments.size() > count && !function.variadic) return std::nullopt;
  Candidate candidate{.function = &function};
  for (size_t i = 0; i < site.arguments.size(); ++i) {
    size_t slot = i;
    if (i >= positional) {
      const auto& names = function.parameter_names;
      slot = std::ranges::find(names, site.argument_names[i - positional]) - names.begin();
      if (slot == names.size() || slot < positional) return std::nullopt;
    }
    candidate.slots.push_back(slot);
    candidate.parameters.push_back(function.parameters[std::min(slot, count - 1)]);
  }
  size_t required = count - function.defaults.size();
  size_t given = std::ranges::count_if(candidate.slots, [&](size_t slot) { return slot < required; });
  return given < required ? std::nullopt : std::optional(std::move(candidate));
}

void add_functions(const CallSite& site, std::vector<Candidate>& candidates) {
  // The few that are in another schema have it in their name.
  const std::string name = may_be_built_in(site.name) ? site.name.name : site.name.schema + '.' + site.name.name;
  for (const Function* function : find_functions(name)) {
    if (std::optional<Candidate> candidate = match_function(*function, site))
      candidates.push_back(std::move(*candidate));
  }
}

std::string describe(const CallSite& site) {
  if (site.syntax == Syntax::Operator) {
    std::string left = site.arguments.size() == 2 ? name_of(site.arguments[0]->type.id) + ' ' : "";
    return fmt::format("{}{} {}", left, site.name.name, name_of(site.arguments.back()->type.id));
  }
  std::string text = site.name.schema + (site.name.schema.empty() ? "" : ".") + site.name.name + '(';
  size_t positional = site.arguments.size() - site.argument_names.size();
  for (size_t i = 0; i < site.arguments.size(); ++i) {
    if (i > 0) text += ", ";
    if (i >= positional) text.append(site.argument_names[i - positional]).append(" => ");
    text += name_of(site.arguments[i]->type.id);
  }
  return text + ')';
}

std::string_view noun(const CallSite& site) { return site.syntax == Syntax::Procedure ? "procedure" : "function"; }

ExprPtr default_argument(const Function& function, size_t slot) {
  std::string_view text = function.defaults[slot + function.defaults.size() - function.parameters.size()];
  return make_constant({TypeId::Unknown}, {Text(text).datum()});
}

Callee prepare_function(State& state, const Candidate& candidate, const CallSite& site, std::span<const TypeId> types) {
  const Function& function = *candidate.function;
  TypeId element = polymorphic_element(candidate.parameters, types).value_or(TypeId::Unknown);
  // PostgreSQL has min() and max() for text, but none for varchar or name.
  bool is_extremum = function.intrinsic == Intrinsic::Minimum || function.intrinsic == Intrinsic::Maximum;
  if (is_extremum && (element == TypeId::Varchar || element == TypeId::Name)) element = TypeId::Text;
  auto actual = [&](TypeId type) -> Type {
    if (type == TypeId::AnyEnum) return {element};
    if (type != TypeId::AnyElement && type != TypeId::AnyArray) return {type};
    if (element == TypeId::Unknown && std::ranges::count(candidate.parameters, TypeId::AnyElement) == 0) {
      throw SqlError(SqlState::DatatypeMismatch, "could not determine polymorphic type because input has type unknown");
    }
    TypeId chosen = element == TypeId::Unknown ? TypeId::Text : element;
    // An array collected from arrays has one more dimension but the same type.
    return {type == TypeId::AnyElement || element_of(chosen) != TypeId::Invalid ? chosen : array_of(chosen)};
  };
  Callee callee{.function = &function};
  for (size_t slot = 0; slot < std::max(site.arguments.size(), function.parameters.size()); ++slot) {
    size_t written = std::ranges::find(candidate.slots, slot) - candidate.slots.begin();
    ExprPtr argument = written < site.arguments.size() ? site.arguments[written] : default_argument(function, slot);
    TypeId parameter = function.parameters[std::min(slot, function.parameters.size() - 1)];
    callee.arguments.push_back(parameter == TypeId::Any ? settle(state, argument)
                                                        : coerce(state, argument, actual(parameter)));
  }
  for (const Function::Output& output : function.outputs) callee.results.push_back(actual(output.type));
  if (callee.results.empty()) callee.results.push_back(actual(function.result));
  state.side_effects += function.volatility == Volatility::Volatile;
  return callee;
}

void check_kind(const Candidate& candidate, const CallSite& site) {
  bool is_procedure = candidate.routine && candidate.routine->is_procedure;
  if (is_procedure && site.syntax != Syntax::Procedure) {
    throw SqlError(SqlState::WrongObjectType, "{} is a procedure", describe(site))
        .hint("To call a procedure, use CALL.");
  }
  if (!is_procedure && site.syntax == Syntax::Procedure) {
    throw SqlError(SqlState::WrongObjectType, "{} is not a procedure", describe(site))
        .hint("To call a function, use SELECT.");
  }
}

}  // namespace

ExprPtr Callee::call() const {
  if (routine) return make_expr(RoutineCall{routine}, result_type(*routine), arguments);
  if (results.size() != 1) throw not_supported("a function that returns a record outside FROM");
  return make_expr(FunctionCall{function}, results[0], arguments);
}

std::optional<Callee> try_resolve_call(State& state, const CallSite& site) {
  check_schema(state, site.name);
  std::vector<Candidate> candidates;
  if (!site.passes_array) add_functions(site, candidates);
  if (site.syntax != Syntax::Operator) add_routines(state, site, candidates);
  std::vector<TypeId> types;
  for (const ExprPtr& argument : site.arguments) types.push_back(argument->type.id);
  choose_overload(candidates, types, site.syntax == Syntax::Operator);

  if (candidates.empty()) return std::nullopt;
  if (candidates.size() > 1) {
    SqlError error = site.syntax == Syntax::Operator
                         ? SqlError(SqlState::AmbiguousFunction, "operator is not unique: {}", describe(site))
                         : SqlError(SqlState::AmbiguousFunction, "{} {} is not unique", noun(site), describe(site));
    throw std::move(error).hint("Add explicit type casts to choose one.");
  }
  check_kind(candidates[0], site);
  return candidates[0].routine ? prepare_routine(state, candidates[0], site)
                               : prepare_function(state, candidates[0], site, types);
}

SqlError undefined_call(const CallSite& site) {
  if (const std::string_view feature = missing_feature_of(site.name.name); !feature.empty())
    return not_supported(feature);
  SqlError error = site.syntax == Syntax::Operator
                       ? SqlError(SqlState::UndefinedFunction, "operator does not exist: {}", describe(site))
                       : SqlError(SqlState::UndefinedFunction, "{} {} does not exist", noun(site), describe(site));
  return std::move(error).hint("Check the name, or add explicit type casts.");
}

Callee resolve_call(State& state, const CallSite& site) {
  if (std::optional<Callee> callee = try_resolve_call(state, site)) return std::move(*callee);
  throw undefined_call(site);
}

Callee resolve_built_in(State& state, std::string_view name, std::vector<ExprPtr> arguments) {
  bool is_symbol = name.find_first_of("+-*/<>=~!@#%^&|?") == 0;
  return resolve_call(state, {.name = {std::string(system_schema_name), std::string(name)},
                              .arguments = std::move(arguments),
                              .syntax = is_symbol ? Syntax::Operator : Syntax::Function});
}

ExprPtr make_failure(State& state, SqlState code, std::string_view message) {
  return call_built_in(state, "raise_error", {make_text(to_string(code)), make_text(message)});
}

ExprPtr call_built_in(State& state, std::string_view name, std::vector<ExprPtr> arguments) {
  return resolve_built_in(state, name, std::move(arguments)).call();
}

}  // namespace firn::sql::binding
