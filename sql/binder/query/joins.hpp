// JOIN in a FROM clause. A RIGHT JOIN becomes a left join with its inputs swapped.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

OperatorPtr bind_join(Scope& scope, const PgQuery__JoinExpr& node);

}  // namespace firn::sql::binding
