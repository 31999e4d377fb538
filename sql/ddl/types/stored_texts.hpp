// Keeps the SQL that views, tables and domains store in step with the types that it names. Each function is called
// after the change, with a copy of the catalog from before. The bodies of routines are left alone, as in PostgreSQL.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// What a domain's checks are over: one column, VALUE.
TableDef table_of_value(const TypeDef& domain);
// Whether a stored expression has a cast to the type, or to its array.
bool casts_to(const Draft& draft, std::string_view expression, ObjectId type);

// `type` may be a table or view.
void follow_renamed_type(Draft& draft, const Catalog& before, const CatalogObject& type);
void follow_renamed_label(Draft& draft, const Catalog& before, ObjectId type);
// Throws 0A000 if a text has lost its meaning.
void require_texts_to_survive(Draft& draft, const Catalog& before);

}  // namespace firn::sql::ddl
