#include "sql/ddl/access/memberships.hpp"

#include <algorithm>

#include "sql/ddl/access/statements.hpp"
#include "sql/ddl/access/subjects.hpp"

namespace firn::sql::ddl::access {
namespace {

// Reading and writing the server's files is as good as being a superuser, and so is SET ROLE to one.
void require_administration(Draft& draft, ObjectId role) {
  const Rights rights = own_rights(draft);
  if (rights.is_superuser()) return;
  const Cluster& cluster = draft.catalog().cluster();
  for (const ObjectId reached : memberships_of(cluster, role, false)) {
    if (cluster.find_role(reached)->superuser) throw refusal("must be superuser to alter superusers");
    if (reached == system_role::read_server_files || reached == system_role::write_server_files) {
      throw refusal("must be superuser to give or take access to the server's files");
    }
  }
  if (rights.has(&RoleDef::create_role) || rights.is_admin_of(role)) return;
  throw refusal(fmt::format("must have admin option on role \"{}\"", cluster.role_name(role)));
}

auto find_membership(auto& cluster, ObjectId role, ObjectId member) {
  return std::ranges::find_if(cluster.memberships,
                              [&](const Membership& entry) { return entry.role == role && entry.member == member; });
}

}  // namespace

void add_member(Draft& draft, ObjectId role, ObjectId member, bool admin) {
  require_administration(draft, role);
  if (role == system_role::database_owner || member == system_role::database_owner) {
    throw SqlError(SqlState::FeatureNotSupported, "role \"pg_database_owner\" takes no part in explicit memberships");
  }
  edit_cluster(draft, [&](Cluster& cluster) {
    if (std::ranges::count(memberships_of(cluster, role, false), member) > 0) {
      throw SqlError(SqlState::InvalidGrantOperation, "role \"{}\" is a member of role \"{}\"", cluster.role_name(role),
                     cluster.role_name(member));
    }
    const auto known = find_membership(cluster, role, member);
    if (known == cluster.memberships.end())
      return cluster.memberships.push_back({role, member, draft.context().role, admin});
    if (admin && !std::exchange(known->admin, true)) return;
    draft.notice(fmt::format("role \"{}\" is already a member of role \"{}\"", cluster.role_name(member),
                             cluster.role_name(role)));
  });
}

void remove_member(Draft& draft, ObjectId role, ObjectId member, bool admin) {
  require_administration(draft, role);
  edit_cluster(draft, [&](Cluster& cluster) {
    const auto known = find_membership(cluster, role, member);
    if (known == cluster.memberships.end()) {
      draft.outcome().notices.push_back({Severity::Warning, SqlState::Warning,
                                         fmt::format("role \"{}\" is not a member of role \"{}\"",
                                                     cluster.role_name(member), cluster.role_name(role))});
    } else if (admin) {
      known->admin = false;
    } else {
      cluster.memberships.erase(known);
    }
  });
}

std::string grant_role(Draft& draft, const PgQuery__GrantRoleStmt& statement) {
  const ObjectId grantor = statement.grantor ? role_of(draft, *statement.grantor) : draft.context().role;
  if (statement.is_grant && grantor != draft.context().role && !own_rights(draft).is_superuser()) {
    throw refusal("must be superuser to set grantor");
  }
  for (const Node* granted : FIRN_NODES(statement, granted_roles)) {
    if (granted->access_priv->n_cols > 0) {
      throw SqlError(SqlState::InvalidGrantOperation, "a role cannot be granted or revoked for columns");
    }
    const ObjectId role = draft.catalog().cluster().role_named(granted->access_priv->priv_name).id;
    for (const ObjectId member : roles_of(draft, FIRN_NODES(statement, grantee_roles))) {
      (statement.is_grant ? add_member : remove_member)(draft, role, member, statement.admin_opt != 0);
      if (!statement.is_grant || statement.grantor == nullptr) continue;
      edit_cluster(draft, [&](Cluster& cluster) { find_membership(cluster, role, member)->grantor = grantor; });
    }
  }
  return statement.is_grant ? "GRANT ROLE" : "REVOKE ROLE";
}

}  // namespace firn::sql::ddl::access
