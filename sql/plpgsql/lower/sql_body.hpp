// The body of a LANGUAGE sql routine becomes the same steps as PL/pgSQL: its statements in order, the last of which
// gives the result.
#pragma once

#include "sql/plpgsql/lower/emitter.hpp"

namespace firn::sql::plpgsql {

// Unlike in PL/pgSQL, a statement that does not bind is an error of the whole routine.
void lower_sql_body(Emitter& out);

}  // namespace firn::sql::plpgsql
