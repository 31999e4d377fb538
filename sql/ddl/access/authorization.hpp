// Who may run DDL. authorize() looks at what a statement names before it runs, and admit() at each object that it
// stores. A statement that neither knows is for superusers. Both throw 42501.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl::access {

void authorize(Draft& draft, const Node& statement);
// Returns the owner and grants that the object is to be stored with: those that it has in the catalog, or else those of
// a new object.
Access admit(Draft& draft, const CatalogObject& object);
// After a statement: drops the default privileges of schemas that are gone.
void forget_dropped_schemas(Draft& draft);

}  // namespace firn::sql::ddl::access
