// TABLESAMPLE. Both methods keep each row by a hash of its id and the seed.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

OperatorPtr bind_table_sample(Scope& scope, const PgQuery__RangeTableSample& node);

}  // namespace firn::sql::binding
