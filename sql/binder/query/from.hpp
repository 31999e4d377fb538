// The FROM clause. Binding an item adds its ranges to the scope and returns its plan.
#pragma once

#include "sql/binder/scope.hpp"

namespace firn::sql::binding {

// Joins the items to `plan`, which may be null. The result is null only if there is nothing at all to read.
OperatorPtr bind_from(Scope& scope, Nodes items, OperatorPtr plan = nullptr);
OperatorPtr bind_from_item(Scope& scope, const Node& item);

// A range of new columns for the table's rows, which the caller defines.
Range make_table_range(State& state, const TableRef& table, const PgQuery__Alias* alias);
OperatorPtr bind_table_scan(Scope& scope, const TableRef& table, const PgQuery__Alias* alias);
OperatorPtr bind_view(Scope& scope, const ViewDef& view, const PgQuery__Alias* alias);
// Gives the scan a row id if it has none.
ColumnId require_row_id(State& state, Scan& scan);

// The alias may be null.
void apply_alias(Range& range, const PgQuery__Alias* alias);
// Throws 42712 if a name is shown both by a range from `first` to `middle` and by one after those.
void check_range_names(const Scope& scope, size_t first, size_t middle);

}  // namespace firn::sql::binding
