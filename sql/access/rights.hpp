// What one role may do, according to one version of a catalog. Each require function throws 42501 if it may not.
#pragma once

#include "common/error.hpp"
#include "sql/access/grants.hpp"

namespace firn::sql {

class Rights {
 public:
  // Allocates nothing for a superuser. A role that does not exist has the rights of PUBLIC.
  Rights(const Catalog& catalog, ObjectId role);

  ObjectId role() const { return role_; }
  bool is_superuser() const { return is_superuser_; }
  // One of the attributes, such as &RoleDef::create_role. They are not inherited, but a superuser has them all.
  bool has(bool RoleDef::* attribute) const;

  // The role itself, then those whose privileges it inherits. Empty for a superuser, who needs none.
  std::span<const ObjectId> inherited_roles() const { return inherited_; }
  bool acts_as(ObjectId role) const;
  // Directly or not, inheriting or not: whether SET ROLE would work.
  bool is_member_of(ObjectId role) const;
  bool is_admin_of(ObjectId role) const;
  bool owns(const CatalogObject& object) const { return acts_as(access_of(object).owner); }

  Privileges held(Securable kind, const Access& access) const;
  Privileges held(const CatalogObject& object) const { return held(securable_of(object), access_of(object)); }
  Privileges grantable(Securable kind, const Access& access) const;
  // What a column's own grants add to those of its table.
  Privileges held(const ColumnDef& column) const;
  Privileges grantable(const ColumnDef& column) const;
  // On the relation, or on one of its columns at least.
  Privileges held_on_any_column(const CatalogObject& relation) const;

  // One of `wanted` is enough.
  void require(const CatalogObject& object, Privileges wanted) const;
  void require(const DatabaseDef& database, Privileges wanted) const;
  void require_on_any_column(const CatalogObject& relation, Privileges wanted) const;
  // Unknown names are left to the caller.
  void require_on_column(const CatalogObject& relation, std::string_view column, Privileges wanted) const;
  void require_owner(const CatalogObject& object) const;
  void require_owner(const DatabaseDef& database) const;
  void require_member(ObjectId role) const;

 private:
  Privileges sum(std::span<const Grant> grants, Privileges Grant::* field) const;

  const Catalog& catalog_;
  ObjectId role_;
  bool is_superuser_;
  std::vector<ObjectId> inherited_;
};

// `role` and all that it is a member of, nearest first. `database_owner` counts as a member of pg_database_owner.
std::vector<ObjectId> memberships_of(const Cluster& cluster, ObjectId role, bool inherited_only,
                                     ObjectId database_owner = ObjectId::None);

SqlError permission_denied(const CatalogObject& object);

// The schemas that `role` searches: "$user" is resolved, and those without USAGE are left out.
std::vector<std::string> usable_search_path(const Catalog& catalog, ObjectId role, std::span<const std::string> path);

}  // namespace firn::sql
