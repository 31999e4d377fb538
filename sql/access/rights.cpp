#include "sql/access/rights.hpp"

#include <algorithm>

namespace firn::sql {

std::vector<ObjectId> memberships_of(const Cluster& cluster, ObjectId role, bool inherited_only,
                                     ObjectId database_owner) {
  std::vector<ObjectId> found{role};
  const auto add = [&](ObjectId next) {
    if (std::ranges::count(found, next) == 0) found.push_back(next);
  };
  for (size_t i = 0; i < found.size(); ++i) {
    const RoleDef* member = cluster.find_role(found[i]);
    if (member == nullptr || (inherited_only && !member->inherit)) continue;
    for (const Membership& membership : cluster.memberships) {
      if (membership.member == member->id) add(membership.role);
    }
    if (member->id == database_owner) add(system_role::database_owner);
  }
  return found;
}

Rights::Rights(const Catalog& catalog, ObjectId role) : catalog_(catalog), role_(role) {
  const RoleDef* definition = catalog.cluster().find_role(role);
  is_superuser_ = definition != nullptr && definition->superuser;
  if (!is_superuser_) inherited_ = memberships_of(catalog.cluster(), role, true, catalog.database().access.owner);
}

bool Rights::has(bool RoleDef::* attribute) const {
  const RoleDef* definition = catalog_.cluster().find_role(role_);
  return is_superuser_ || (definition != nullptr && definition->*attribute);
}

bool Rights::acts_as(ObjectId role) const { return is_superuser_ || std::ranges::count(inherited_, role) > 0; }

bool Rights::is_member_of(ObjectId role) const {
  return acts_as(role) ||
         std::ranges::count(memberships_of(catalog_.cluster(), role_, false, catalog_.database().access.owner), role) >
             0;
}

bool Rights::is_admin_of(ObjectId role) const {
  return is_superuser_ || std::ranges::any_of(catalog_.cluster().memberships, [&](const Membership& membership) {
           return membership.role == role && membership.admin && is_member_of(membership.member);
         });
}

Privileges Rights::sum(std::span<const Grant> grants, Privileges Grant::* field) const {
  Privileges all = 0;
  for (const Grant& grant : grants) {
    if (grant.grantee == public_role || acts_as(grant.grantee)) all |= grant.*field;
  }
  return all;
}

Privileges Rights::held(Securable kind, const Access& access) const {
  using namespace privilege;
  if (is_superuser_ || (access.is_default && acts_as(access.owner))) return all_privileges(kind);
  Privileges implied = 0;
  const Privileges on_schemas = kind == Securable::Schema ? usage : 0;
  if (acts_as(system_role::read_all_data)) implied |= select | on_schemas;
  if (acts_as(system_role::write_all_data)) implied |= insert | update | delete_rows | on_schemas;
  return (implied | sum(grants_in_force(kind, access), &Grant::privileges)) & all_privileges(kind);
}

Privileges Rights::grantable(Securable kind, const Access& access) const {
  return acts_as(access.owner) ? all_privileges(kind) : sum(access.grants, &Grant::grantable);
}

Privileges Rights::held(const ColumnDef& column) const { return sum(column.grants, &Grant::privileges); }

Privileges Rights::grantable(const ColumnDef& column) const { return sum(column.grants, &Grant::grantable); }

Privileges Rights::held_on_any_column(const CatalogObject& relation) const {
  Privileges all = held(relation);
  if (const std::vector<ColumnDef>* columns = columns_of(&relation)) {
    for (const ColumnDef& column : *columns) all |= held(column);
  }
  return all;
}

void Rights::require(const CatalogObject& object, Privileges wanted) const {
  if ((held(object) & wanted) == 0) throw permission_denied(object);
}

void Rights::require(const DatabaseDef& database, Privileges wanted) const {
  if ((held(Securable::Database, database.access) & wanted) != 0) return;
  throw SqlError(SqlState::InsufficientPrivilege, "permission denied for database {}", database.name);
}

void Rights::require_on_any_column(const CatalogObject& relation, Privileges wanted) const {
  if (!is_superuser_ && (held_on_any_column(relation) & wanted) == 0) throw permission_denied(relation);
}

void Rights::require_on_column(const CatalogObject& relation, std::string_view column, Privileges wanted) const {
  const std::vector<ColumnDef>* columns = columns_of(&relation);
  if (columns == nullptr || (held(relation) & wanted) != 0) return;
  const auto found = std::ranges::find(*columns, column, &ColumnDef::name);
  if (found != columns->end() && (held(*found) & wanted) == 0) throw permission_denied(relation);
}

void Rights::require_owner(const CatalogObject& object) const {
  if (owns(object)) return;
  throw SqlError(SqlState::InsufficientPrivilege, "must be owner of {} {}", noun_of(object), name_of(object));
}

void Rights::require_owner(const DatabaseDef& database) const {
  if (acts_as(database.access.owner)) return;
  throw SqlError(SqlState::InsufficientPrivilege, "must be owner of database {}", database.name);
}

void Rights::require_member(ObjectId role) const {
  if (is_member_of(role)) return;
  throw SqlError(SqlState::InsufficientPrivilege, "must be member of role \"{}\"", catalog_.cluster().role_name(role));
}

SqlError permission_denied(const CatalogObject& object) {
  return {SqlState::InsufficientPrivilege, "permission denied for {} {}", noun_of(object), name_of(object)};
}

// A name without a schema stays, since DDL may yet make it. "$user" does not: views keep the path that they were made
// with, and someone else could make that schema later.
std::vector<std::string> usable_search_path(const Catalog& catalog, ObjectId role, std::span<const std::string> path) {
  const Rights rights(catalog, role);
  std::vector<std::string> usable;
  for (const std::string& entry : path) {
    const bool is_own = entry == "$user";
    std::string name = is_own ? catalog.cluster().role_name(role) : entry;
    const SchemaDef* schema = catalog.find_schema(name);
    if (schema == nullptr ? !is_own : (rights.held(Securable::Schema, schema->access) & privilege::usage) != 0) {
      usable.push_back(std::move(name));
    }
  }
  return usable;
}

}  // namespace firn::sql
