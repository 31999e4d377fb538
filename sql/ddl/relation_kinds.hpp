// The kind of relation that a statement says it is about: TABLE in DROP TABLE.
#pragma once

#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl {

// "TABLE", "INDEX", "FUNCTION" and so on. Throws 0A000 for a kind of object that firn lacks.
std::string keyword_of(PgQuery__ObjectType kind);

// A table, view or sequence, or 42809 if it is not of that kind. Nothing if there is none and IF EXISTS was given.
std::optional<CatalogObject> find_relation_of_kind(Draft& draft, const QualifiedName& name, PgQuery__ObjectType kind,
                                                   bool if_exists);
// The same for ALTER, where TABLE serves for every kind of relation.
std::optional<CatalogObject> find_altered(Draft& draft, const QualifiedName& name, PgQuery__ObjectType kind,
                                          bool if_exists);
// The table of an index; null if there is none and IF EXISTS was given.
TableRef find_table_of_index(Draft& draft, const QualifiedName& name, bool if_exists);

}  // namespace firn::sql::ddl
