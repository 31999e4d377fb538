// The roles and objects that a statement names, and ways to change them.
#pragma once

#include "sql/access/rights.hpp"
#include "sql/ddl/draft.hpp"

namespace firn::sql::ddl::access {

// Of the role that runs the statement.
inline Rights own_rights(Draft& draft) { return {draft.catalog(), draft.context().role}; }
inline SqlError refusal(std::string_view message) { return {SqlState::InsufficientPrivilege, "{}", message}; }

// These throw 42704. Only a grantee may be PUBLIC.
ObjectId role_of(Draft& draft, const PgQuery__RoleSpec& role);
std::vector<ObjectId> roles_of(Draft& draft, Nodes roles);
std::vector<ObjectId> grantees_of(Draft& draft, Nodes roles);

// The object that `name` stands for in a statement about objects of this kind. For an index, a column, a constraint or
// a trigger it is their relation or domain. Nothing if there is none, which most statements have their own words for.
std::optional<CatalogObject> find_subject(Draft& draft, PgQuery__ObjectType kind, const Node& name);
std::optional<CatalogObject> find_subject(Draft& draft, const PgQuery__RangeVar& name);
std::optional<CatalogObject> find_type_subject(Draft& draft, const QualifiedName& name);
std::optional<CatalogObject> find_routine_subject(Draft& draft, const PgQuery__ObjectWithArgs& name,
                                                  PgQuery__ObjectType kind);
CatalogObject require_subject(Draft& draft, PgQuery__ObjectType kind, const Node& name);

// Each replaces what it edits with a changed copy.
void edit_cluster(Draft& draft, const std::function<void(Cluster&)>& edit);
void edit_access(Draft& draft, ObjectId object, const std::function<void(Access&, std::span<ColumnDef>)>& edit);

}  // namespace firn::sql::ddl::access
