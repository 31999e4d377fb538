// The objects that have values of a user's type: what happens to them when the type changes or goes. A table's or
// view's row type counts as one.
#pragma once

#include <optional>
#include <set>

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// For each attribute its position before the change. Nothing for a new one, which is NULL in existing values.
using FieldSources = std::vector<std::optional<ColumnPosition>>;

// Whether `object` has to go as a whole when the type does: a domain over it, or a view or routine with such values.
bool needs_type(const CatalogObject& object, ObjectId type);
// What stays loses the columns, attributes, defaults and checks that need a type that goes, or throws 2BP01.
void detach_from_types(Draft& draft, const std::set<ObjectId>& doomed, bool cascade);

// Throws 42P16 if a composite type would hold itself.
void check_not_recursive(Draft& draft, ObjectId composite, Type attribute);
// Throws 0A000 if a table has values of the type.
void refuse_if_stored(Draft& draft, ObjectId type);
// Rewrites the tables that have values of a composite type whose attributes have changed.
void rearrange_stored_rows(Draft& draft, ObjectId composite, const FieldSources& sources,
                           const std::set<ObjectId>& except = {});

}  // namespace firn::sql::ddl
