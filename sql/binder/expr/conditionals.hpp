// CASE, COALESCE, NULLIF, GREATEST and LEAST.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

ExprPtr bind_case(Scope& scope, const PgQuery__CaseExpr& expr);
ExprPtr bind_coalesce(Scope& scope, const PgQuery__CoalesceExpr& expr);
ExprPtr bind_nullif(Scope& scope, const PgQuery__AExpr& expr);
ExprPtr bind_extremum(Scope& scope, const PgQuery__MinMaxExpr& expr);

}  // namespace firn::sql::binding
