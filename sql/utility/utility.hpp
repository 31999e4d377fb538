// Binds the statements that are no queries: it checks their options and names, and leaves their effect to the engine.
#pragma once

#include "sql/binder/binder.hpp"
#include "sql/statement.hpp"

namespace firn::sql {

// For any statement but a plain query, so also for SELECT INTO. Throws 0A000 for one that firn lacks.
StatementBody bind_utility(const ParsedStatement& parsed, Binder& binder);

}  // namespace firn::sql
