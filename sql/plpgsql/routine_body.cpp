#include "sql/plpgsql/routine_body.hpp"

#include "common/assert.hpp"
#include "sql/catalog/defined_types.hpp"
#include "sql/catalog/routine_types.hpp"
#include "sql/plpgsql/lower/lowering.hpp"
#include "sql/plpgsql/lower/sql_body.hpp"
#include "sql/plpgsql/parse/parser.hpp"
#include "sql/statement.hpp"

namespace firn::sql {

namespace {

Routine lower_body(const RoutineRef& definition, const TriggerCall* trigger, const BindContext& context,
                   Binding binding) {
  Routine routine{.definition = definition, .binding = binding};
  try {
    plpgsql::Emitter out(routine, context);
    if (definition->language == RoutineDef::Language::Sql) {
      plpgsql::lower_sql_body(out);
    } else {
      const plpgsql::Body body = plpgsql::parse_body(definition->body);
      plpgsql::Lowering(out, body, trigger).run();
    }
  } catch (const plpgsql::BindLate&) {
    FIRN_ASSERT(binding == Binding::Early);
    return lower_body(definition, trigger, context, Binding::Late);
  } catch (SqlError& error) {
    error.diagnostic().offset = -1;  // It counts from the start of the body, not of what the client sent.
    throw;
  }
  return routine;
}

// Callers are compiled with a routine and may never reach the call, so its errors wait until it runs.
Routine failing_routine(const RoutineRef& definition, const SqlError& error) {
  Routine routine{definition};
  routine.body.push_back({plpgsql::raise_step(error.diagnostic())});
  return routine;
}

Routine lower_or_fail(const RoutineRef& definition, const TriggerCall* trigger, const BindContext& context,
                      Binding binding) {
  try {
    return lower_body(definition, trigger, context, binding);
  } catch (const SqlError& error) {
    return failing_routine(definition, error);
  }
}

}  // namespace

void check_routine_body(const RoutineRef& definition, const BindContext& context) {
  if (is_trigger_function(*definition)) {
    const TriggerDef trigger{};
    const TriggerCall call{nullptr, trigger, TriggerEvent::Insert};
    lower_body(definition, &call, context, Binding::Late);
  } else if (!is_polymorphic(*definition)) {
    lower_body(definition, nullptr, context, Binding::Early);
  } else if (definition->language == RoutineDef::Language::Sql) {
    parse(definition->body);
  } else {
    plpgsql::parse_body(definition->body);
  }
}

ExprPtr bind_trigger_condition(const Node& condition, const CatalogObject& relation, const BindContext& context) {
  Routine routine{std::make_shared<const RoutineDef>()};
  plpgsql::Emitter out(routine, context);
  for (const std::string name : {"old", "new"})
    out.variables().declare(name, out.add_variable(name, type_of(relation)));
  return out.binder().bind_expression(condition, Clause{.name = "trigger WHEN conditions", .subqueries = false});
}

Routine bind_routine(const RoutineRef& definition, const BindContext& context, Binding binding) {
  if (!is_trigger_function(*definition)) return lower_or_fail(definition, nullptr, context, binding);
  return failing_routine(definition,
                         SqlError(SqlState::FeatureNotSupported, "trigger functions can only be called as triggers"));
}

Routine bind_trigger(const TriggerCall& call, const RoutineDef& function, const BindContext& context, Binding binding) {
  RoutineDef definition = function;
  definition.outputs.clear();
  const std::vector<ColumnDef>& columns = call.table->columns;
  if (call.trigger.for_each_row) {
    for (size_t i = 0; i < 2 * columns.size(); ++i)
      definition.parameters.push_back({.type = columns[i % columns.size()].type});
    if (call.trigger.timing != TriggerDef::Timing::After && call.event != TriggerEvent::Delete)
      definition.outputs = columns;
  }
  return lower_or_fail(std::make_shared<const RoutineDef>(std::move(definition)), &call, context, binding);
}

}  // namespace firn::sql
