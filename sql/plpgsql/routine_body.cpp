#include "sql/plpgsql/routine_body.hpp"

#include "sql/plpgsql/lower/lowering.hpp"
#include "sql/plpgsql/lower/sql_body.hpp"
#include "sql/plpgsql/parse/parser.hpp"
#include "sql/statement.hpp"

namespace firn::sql {

namespace {

void lower_body(Routine& routine, const BindContext& context) {
  try {
    plpgsql::Emitter out(routine, context);
    if (routine.definition->language == RoutineDef::Language::Sql) return plpgsql::lower_sql_body(out);
    const plpgsql::Body body = plpgsql::parse_body(routine.definition->body);
    plpgsql::Lowering(out, body).run();
  } catch (SqlError& error) {
    error.diagnostic().offset = -1;  // It counts from the start of the body, not of what the client sent.
    throw;
  }
}

}  // namespace

void check_routine_body(const RoutineRef& definition, const BindContext& context) {
  Routine routine{definition};
  lower_body(routine, context);
}

Routine bind_routine(const RoutineRef& definition, const BindContext& context) {
  Routine routine{definition};
  try {
    lower_body(routine, context);
  } catch (const SqlError& error) {
    // Its callers are compiled with it, and may never reach the call.
    routine.body.clear();
    routine.body.push_back({plpgsql::raise_step(error.diagnostic())});
  }
  return routine;
}

}  // namespace firn::sql
