// Prints the SQL that the catalog stores, in PostgreSQL's form and for the search path of `context`. What cannot be
// bound or printed comes back as it is stored.
#pragma once

#include <span>
#include <string>

#include "sql/binder/bind_context.hpp"

namespace firn::sql {

// `pretty` leaves out the parentheses that are not needed.
std::string print_query(const BindContext& context, const ViewDef& view, bool pretty);

struct StoredExpression {
  std::string_view sql;
  std::span<const ColumnDef> columns = {};
  TypeId type = TypeId::Invalid;  // What it is converted to, if to anything.
};
std::string print_expression(const BindContext& context, const StoredExpression& expression, bool pretty);
std::string print_domain_check(const BindContext& context, const TypeDef& domain, std::string_view sql, bool pretty);
// Over OLD and NEW.
std::string print_trigger_condition(const BindContext& context, const CatalogObject& relation, std::string_view sql,
                                    bool pretty);

}  // namespace firn::sql
