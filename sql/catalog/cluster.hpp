// What all databases of a server share: roles, and the list of the databases themselves. Like a catalog, a published
// Cluster never changes. Each catalog version points to one, so a change here gives every database a new version.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/error.hpp"
#include "sql/catalog/access.hpp"

namespace firn::sql {

// The roles whose members have rights that no GRANT gives, with PostgreSQL's oids.
namespace system_role {
inline constexpr ObjectId monitor{3373};
inline constexpr ObjectId read_all_stats{3375};
inline constexpr ObjectId signal_backend{4200};
inline constexpr ObjectId checkpoint{4544};
inline constexpr ObjectId read_server_files{4569};
inline constexpr ObjectId write_server_files{4570};
inline constexpr ObjectId database_owner{6171};  // Its only member is the owner of the current database.
inline constexpr ObjectId read_all_data{6181};
inline constexpr ObjectId write_all_data{6182};
}  // namespace system_role

// The values are the letters of pg_default_acl.
enum class Securable : char {
  Table = 'r',
  Column = 'c',
  Sequence = 'S',
  Routine = 'f',
  Type = 'T',
  Schema = 'n',
  Database = 'd',
};

struct RoleDef {
  ObjectId id;
  std::string name;
  bool superuser = false;
  bool inherit = true;
  bool create_role = false;
  bool create_database = false;
  bool login = false;
  bool replication = false;
  bool bypass_row_security = false;
  int32_t connection_limit = -1;
  std::string verifier;                // Of the password, as in pg_authid. Empty if there is none.
  std::optional<int64_t> valid_until;  // A timestamptz.
  std::string comment;
};

struct Membership {
  ObjectId role;
  ObjectId member;
  ObjectId grantor = bootstrap_role;
  bool admin = false;
};

// What `role` grants on each object of a kind that it creates.
struct DefaultGrants {
  ObjectId role;
  ObjectId schema = ObjectId::None;  // Without one they replace the built-in defaults; with one they add to them.
  Securable kind = Securable::Table;
  std::vector<Grant> grants;
};

struct DatabaseDef {
  // Clients take an oid below 16384 to be that of a built-in object.
  static ObjectId oid_of(StorageId id) { return static_cast<ObjectId>(id == StorageId::None ? 0 : 16384 + raw(id)); }

  StorageId id;
  std::string name;
  Access access;
  bool allows_connections = true;
  int32_t connection_limit = -1;
  std::vector<DefaultGrants> default_grants;
  std::string comment;
};

// From ALTER ROLE or ALTER DATABASE ... SET. None stands for all.
struct LoginSettings {
  StorageId database = StorageId::None;
  ObjectId role = ObjectId::None;
  std::vector<std::string> assignments;  // Each name=value.
};

struct Cluster {
  // The first superuser and the system roles.
  static const std::shared_ptr<const Cluster>& initial();

  // Each returns null if there is none.
  const RoleDef* find_role(ObjectId id) const;
  const RoleDef* find_role(std::string_view name) const;
  const DatabaseDef* find_database(StorageId id) const;
  const DatabaseDef* find_database(std::string_view name) const;
  // These throw 42704 and 3D000.
  const RoleDef& role_named(std::string_view name) const;
  const DatabaseDef& database_named(std::string_view name) const;
  // Also for a role that has been dropped.
  std::string role_name(ObjectId id) const;

  // Both have to exist.
  RoleDef& edit_role(ObjectId id);
  DatabaseDef& edit_database(StorageId id);

  std::vector<RoleDef> roles;  // By id.
  std::vector<Membership> memberships;
  std::vector<DatabaseDef> databases;
  std::vector<LoginSettings> login_settings;
  uint32_t next_role_id = 16384;  // No id is used twice, so a grant to a dropped role can never reach another.
};

using ClusterRef = std::shared_ptr<const Cluster>;

// 2BP01, for a role that cannot be dropped.
SqlError role_is_needed(std::string_view role, std::string_view dependent);

// The stored form, made like that of a catalog object.
std::string encode(const Cluster& cluster);
Cluster decode_cluster(std::string_view bytes);

}  // namespace firn::sql
