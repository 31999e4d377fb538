#include "sql/binder/types/routine_calls.hpp"

#include <algorithm>

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/privileges.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/catalog/routine_types.hpp"

namespace firn::sql::binding {
namespace {

// What the two families of polymorphic types stand for in one call. `anyelement` and its kin need arguments of the very
// same type; for `anycompatible` and its kin a common type is enough.
class TypeVariables {
 public:
  void add(TypeId parameter, TypeId argument) {
    if (!sql::is_polymorphic(parameter)) return;
    Family& family = families_[is_compatible_family(parameter)];
    family.parameters.push_back(parameter);
    if (argument != TypeId::Unknown)
      family.elements.push_back(is_array_type(parameter) ? element_of(argument) : argument);
  }

  bool are_consistent() const { return element(false) && element(true); }

  Type actual(Type declared) const {
    if (!sql::is_polymorphic(declared.id)) return declared;
    const std::optional<TypeId> type = element(is_compatible_family(declared.id));
    if (!type) throw SqlError(SqlState::DatatypeMismatch, "the polymorphic arguments are not all alike");
    if (*type == TypeId::Unknown) {
      throw SqlError(SqlState::DatatypeMismatch, "could not determine polymorphic type because input has type unknown");
    }
    return {is_array_type(declared.id) ? array_of(*type) : *type};
  }

 private:
  struct Family {
    std::vector<TypeId> parameters;
    std::vector<TypeId> elements;
  };

  static bool is_array_type(TypeId type) { return type == TypeId::AnyArray || type == TypeId::AnyCompatibleArray; }

  std::optional<TypeId> element(bool compatible) const {
    const auto& [parameters, elements] = families_[compatible];
    const auto has = [&](TypeId type) { return std::ranges::count(parameters, type) > 0; };
    if (elements.empty())
      return has(TypeId::AnyEnum) ? std::nullopt : std::optional(compatible ? TypeId::Text : TypeId::Unknown);
    if (std::ranges::count(elements, TypeId::Invalid) > 0) return std::nullopt;
    const std::optional<TypeId> common = compatible ? find_common_type(elements) : elements[0];
    const auto fits = [&](TypeId type) {
      return compatible ? can_coerce(type, *common, Coercion::Implicit) : type == common;
    };
    if (!common || !std::ranges::all_of(elements, fits) || (has(TypeId::AnyEnum) && !is_enum(*common)))
      return std::nullopt;
    const bool needs_scalar = has(TypeId::AnyNonArray) || has(TypeId::AnyCompatibleNonArray) ||
                              std::ranges::any_of(parameters, is_array_type);
    return needs_scalar && element_of(*common) != TypeId::Invalid ? std::nullopt : common;
  }

  Family families_[2];
};

// A CALL lists the OUT parameters too.
std::vector<size_t> callable_slots(const RoutineDef& routine) {
  std::vector<size_t> slots;
  for (size_t slot = 0; slot < routine.parameters.size(); ++slot) {
    if (routine.is_procedure || routine.parameters[slot].mode != RoutineDef::Mode::Out) slots.push_back(slot);
  }
  return slots;
}

// The parameter that gathers the last arguments into an array, if one does.
std::optional<size_t> gathering_slot(const RoutineDef& routine, const CallSite& site) {
  if (!routine.variadic || site.passes_array) return std::nullopt;
  return callable_slots(routine).back();
}

TypeId written_type(const RoutineDef& routine, const CallSite& site, size_t slot) {
  const TypeId type = routine.parameters[slot].type.id;
  if (slot != gathering_slot(routine, site)) return type;
  if (type == TypeId::AnyArray) return TypeId::AnyElement;
  return type == TypeId::AnyCompatibleArray ? TypeId::AnyCompatible : element_of(type);
}

TypeVariables type_variables(const Candidate& candidate, const CallSite& site) {
  TypeVariables variables;
  for (size_t i = 0; i < site.arguments.size(); ++i) {
    variables.add(written_type(*candidate.routine, site, candidate.slots[i]), site.arguments[i]->type.id);
  }
  return variables;
}

std::optional<Candidate> match_routine(const RoutineRef& routine, const CallSite& site) {
  std::vector<size_t> open = callable_slots(*routine);
  const std::optional<size_t> gathering = gathering_slot(*routine, site);
  Candidate candidate{.routine = routine};
  const size_t positional = site.arguments.size() - site.argument_names.size();
  for (size_t i = 0; i < site.arguments.size(); ++i) {
    const auto next = std::ranges::find_if(open, [&](size_t slot) {
      return i < positional ||
             (slot != gathering && routine->parameters[slot].name == site.argument_names[i - positional]);
    });
    if (next == open.end() && (!gathering || i >= positional)) return std::nullopt;
    candidate.slots.push_back(next == open.end() ? *gathering : *next);
    if (next != open.end()) open.erase(next);
    const TypeId type = written_type(*routine, site, candidate.slots.back());
    candidate.parameters.push_back(sql::is_polymorphic(type) ? TypeId::Any : type);
  }
  const auto lacks_default = [&](size_t slot) { return routine->parameters[slot].default_sql.empty(); };
  if (std::ranges::any_of(open, lacks_default) || !type_variables(candidate, site).are_consistent())
    return std::nullopt;
  return candidate;
}

RoutineRef instantiate(const State& state, const RoutineRef& generic, const TypeVariables& variables) {
  RoutineDef instance = *generic;
  instance.generic = generic;
  for (RoutineDef::Parameter& parameter : instance.parameters) parameter.type = variables.actual(parameter.type);
  for (ColumnDef& output : instance.outputs) output.type = variables.actual(output.type);
  if (!instance.is_procedure && !returns_row(instance)) {
    const ColumnDef result = instance.outputs[0];
    set_result_type(instance, result.name, result.type, state.context.catalog);
  }
  return std::make_shared<const RoutineDef>(std::move(instance));
}

}  // namespace

// Of two with the same parameters, the one earlier on the search path hides the other. In one schema, one that has to
// gather its arguments gives way.
void add_routines(const State& state, const CallSite& site, std::vector<Candidate>& candidates) {
  for (const RoutineRef& routine : state.context.catalog.find_routines(site.name, state.origin.search_path)) {
    std::optional<Candidate> candidate = match_routine(routine, site);
    if (!candidate) continue;
    const auto gathers = [&](const Candidate& one) { return gathering_slot(*one.routine, site).has_value(); };
    const auto hides = [&](const Candidate& first, const Candidate& second) {
      return first.parameters == second.parameters &&
             (!first.routine || first.routine->schema != second.routine->schema ||
              (!gathers(first) && gathers(second)));
    };
    if (std::ranges::any_of(candidates, [&](const Candidate& other) { return hides(other, *candidate); })) continue;
    std::erase_if(candidates, [&](const Candidate& other) { return other.routine && hides(*candidate, other); });
    candidates.push_back(std::move(*candidate));
  }
}

Callee prepare_routine(State& state, const Candidate& candidate, const CallSite& site) {
  const RoutineDef& declared = *candidate.routine;
  std::vector<std::vector<ExprPtr>> written(declared.parameters.size());
  for (size_t i = 0; i < site.arguments.size(); ++i) written[candidate.slots[i]].push_back(site.arguments[i]);
  std::vector<ExprPtr> defaults(written.size());
  TypeVariables variables = type_variables(candidate, site);
  for (const size_t slot : callable_slots(declared)) {
    if (!written[slot].empty()) continue;
    Scope scope(state);
    defaults[slot] = bind_stored_expression(scope, clause::column_default, declared.parameters[slot].default_sql);
    variables.add(declared.parameters[slot].type.id, defaults[slot]->type.id);
  }

  Callee callee{
      .routine = sql::is_polymorphic(declared) ? instantiate(state, candidate.routine, variables) : candidate.routine,
      .slots = candidate.slots};
  for (const size_t slot : callable_slots(declared)) {
    const RoutineDef::Parameter& parameter = callee.routine->parameters[slot];
    ExprPtr argument;
    if (defaults[slot]) {
      argument = coerce(state, defaults[slot], parameter.type, Coercion::Assignment);
    } else if (slot == gathering_slot(declared, site)) {
      for (ExprPtr& element : written[slot]) element = coerce(state, element, {element_of(parameter.type.id)});
      argument = coerce(state, make_expr(MakeArray{}, {parameter.type.id}, std::move(written[slot])), parameter.type);
    } else {
      argument = coerce(state, written[slot][0], parameter.type);
    }
    if (parameter.mode != RoutineDef::Mode::Out) callee.arguments.push_back(std::move(argument));
  }
  for (const ColumnDef& output : callee.routine->outputs) callee.results.push_back(output.type);
  check_execution(state, candidate.routine);
  state.note_use(declared.id);
  state.side_effects += declared.volatility == Volatility::Volatile;
  return callee;
}

}  // namespace firn::sql::binding
