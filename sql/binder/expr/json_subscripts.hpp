// Subscripts of jsonb, each an integer or a key.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

ExprPtr read_json_subscripts(Scope& scope, ExprPtr document, Nodes subscripts);
// What `column[subscripts] = value` stores, given the document that the column holds.
ExprPtr assign_json_subscripts(Scope& scope, const ColumnDef& column, ExprPtr document, Nodes subscripts,
                               ExprPtr value);

}  // namespace firn::sql::binding
