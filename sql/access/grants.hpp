// Lists of grants, and what each kind of object can be granted.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "sql/catalog/catalog.hpp"
#include "sql/catalog/cluster.hpp"

namespace firn::sql {

using Grants = std::vector<Grant>;

const Access& access_of(const CatalogObject& object);
Securable securable_of(const CatalogObject& object);
// For messages: "table", "function" and so on.
std::string_view noun_of(Securable kind);
std::string_view noun_of(const CatalogObject& object);

Privileges all_privileges(Securable kind);
// The keyword in lower case, or 0 if it names no privilege.
Privileges privilege_named(std::string_view keyword);
// The keyword of the lowest bit, in upper case.
std::string_view privilege_keyword(Privileges privileges);

Grants default_grants(Securable kind, ObjectId owner);
// The grants that hold, be they the defaults.
Grants grants_in_force(Securable kind, const Access& access);
// Lets everyone use the schemas that a database starts with, unless they have been given other grants.
void open_first_schemas(Catalog& catalog);

// Adds to the entry with the same grantee and grantor, or appends.
void add_grant(Grants& grants, const Grant& grant);
// Takes the privileges and the grant options that `grant` names from that entry, and removes it if nothing is left.
// Returns the grant options that it lost.
Privileges remove_grant(Grants& grants, const Grant& grant);
// For a new owner, who takes the old one's place on both sides of each entry.
void replace_role(Grants& grants, ObjectId old_role, ObjectId new_role);
bool mentions_role(std::span<const Grant> grants, ObjectId role);
// As owner, grantee or grantor, also of a column.
bool mentions_role(const CatalogObject& object, ObjectId role);

// A copy with another owner or other grants, for itself or for its columns.
CatalogObject with_access_edited(const CatalogObject& object,
                                 const std::function<void(Access&, std::span<ColumnDef>)>& edit);
// The objects of `catalog` under the roles, owners and grants of `newer`. Nothing if those are the same.
std::optional<Catalog> with_access_of(const Catalog& catalog, const Catalog& newer);

}  // namespace firn::sql
