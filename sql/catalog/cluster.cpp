#include "sql/catalog/cluster.hpp"

#include <algorithm>

#include "sql/catalog/catalog.hpp"

namespace firn::sql {

const ClusterRef& Cluster::initial() {
  static const auto* const first = new ClusterRef(
      std::make_shared<const Cluster>(Cluster{.roles = {{.id = bootstrap_role,
                                                         .name = "postgres",
                                                         .superuser = true,
                                                         .create_role = true,
                                                         .create_database = true,
                                                         .login = true,
                                                         .replication = true,
                                                         .bypass_row_security = true},
                                                        {system_role::monitor, "pg_monitor"},
                                                        {system_role::read_all_stats, "pg_read_all_stats"},
                                                        {system_role::signal_backend, "pg_signal_backend"},
                                                        {system_role::checkpoint, "pg_checkpoint"},
                                                        {system_role::read_server_files, "pg_read_server_files"},
                                                        {system_role::write_server_files, "pg_write_server_files"},
                                                        {system_role::database_owner, "pg_database_owner"},
                                                        {system_role::read_all_data, "pg_read_all_data"},
                                                        {system_role::write_all_data, "pg_write_all_data"}},
                                              .memberships = {{system_role::read_all_stats, system_role::monitor}}}));
  return *first;
}

const RoleDef* Cluster::find_role(ObjectId id) const {
  const auto found = std::ranges::lower_bound(roles, id, {}, &RoleDef::id);
  return found != roles.end() && found->id == id ? &*found : nullptr;
}

const RoleDef* Cluster::find_role(std::string_view name) const {
  const auto found = std::ranges::find(roles, name, &RoleDef::name);
  return found != roles.end() ? &*found : nullptr;
}

const DatabaseDef* Cluster::find_database(StorageId id) const {
  const auto found = std::ranges::find(databases, id, &DatabaseDef::id);
  return found != databases.end() ? &*found : nullptr;
}

const DatabaseDef* Cluster::find_database(std::string_view name) const {
  const auto found = std::ranges::find(databases, name, &DatabaseDef::name);
  return found != databases.end() ? &*found : nullptr;
}

const RoleDef& Cluster::role_named(std::string_view name) const {
  if (const RoleDef* role = find_role(name)) return *role;
  throw SqlError(SqlState::UndefinedObject, "role \"{}\" does not exist", name);
}

const DatabaseDef& Cluster::database_named(std::string_view name) const {
  if (const DatabaseDef* database = find_database(name)) return *database;
  throw SqlError(SqlState::InvalidCatalogName, "database \"{}\" does not exist", name);
}

std::string Cluster::role_name(ObjectId id) const {
  const RoleDef* role = find_role(id);
  return role != nullptr ? role->name : fmt::format("unknown (OID={})", raw(id));
}

SqlError role_is_needed(std::string_view role, std::string_view dependent) {
  return SqlError(SqlState::DependentObjectsStillExist,
                  "role \"{}\" cannot be dropped because some objects depend on it", role)
      .detail("It owns, or has privileges for, {}.", dependent)
      .hint("Run REASSIGN OWNED or DROP OWNED in each database first.");
}

const Cluster& Catalog::cluster() const { return cluster_ ? *cluster_ : *Cluster::initial(); }

const DatabaseDef& Catalog::database() const {
  static const auto* const unlisted = new DatabaseDef{};
  const DatabaseDef* listed = cluster().find_database(database_);
  return listed != nullptr ? *listed : *unlisted;
}

RoleDef& Cluster::edit_role(ObjectId id) { return *std::ranges::find(roles, id, &RoleDef::id); }

DatabaseDef& Cluster::edit_database(StorageId id) { return *std::ranges::find(databases, id, &DatabaseDef::id); }

}  // namespace firn::sql
