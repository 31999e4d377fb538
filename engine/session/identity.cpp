#include "engine/session/identity.hpp"

#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "sql/access/rights.hpp"

namespace firn::engine {

const sql::RoleDef& role_that_logs_in(const sql::Cluster& cluster, std::string_view name) {
  const sql::RoleDef* role = cluster.find_role(name);
  if (role != nullptr && role->login) return *role;
  throw SqlError(SqlState::InvalidAuthorizationSpecification, "role \"{}\" {}", name,
                 role == nullptr ? "does not exist" : "is not permitted to log in");
}

Identity::Seat::Seat(Databases& databases, ObjectId role)
    : databases(databases), role(role), number(databases.count_login(role, 1)) {}

Identity::Seat::~Seat() { databases.count_login(role, -1); }

Identity::Identity(SessionState& session, const Session::Login& login)
    : session_(session),
      values_(session.settings.values()),
      login_role_(role_that_logs_in(session.catalog->catalog.cluster(), login.user).id),
      seat_(session.services.databases, login_role_) {
  check_admission();
  session.settings.log_in(login_role_, login.user, *this);
  apply_stored_settings();
  for (const auto& [name, value] : login.settings) session.settings.set_default(name, value);
}

void Identity::check_admission() const {
  const sql::Catalog& catalog = session_.catalog->catalog;
  const sql::DatabaseDef& database = catalog.database();
  if (!database.allows_connections) {
    throw SqlError(SqlState::ObjectNotInPrerequisiteState, "database \"{}\" is not currently accepting connections",
                   database.name);
  }
  const sql::Rights rights(catalog, login_role_);
  if (rights.is_superuser()) return;
  const sql::RoleDef& role = *catalog.cluster().find_role(login_role_);
  const auto exceeds = [](uint32_t count, int32_t limit) { return limit >= 0 && std::cmp_greater(count, limit); };
  if (exceeds(seat_.number, role.connection_limit)) {
    throw SqlError(SqlState::TooManyConnections, "too many connections for role \"{}\"", role.name);
  }
  rights.require(database, sql::privilege::connect);
  if (exceeds(session_.database->sessions, database.connection_limit)) {
    throw SqlError(SqlState::TooManyConnections, "too many connections for database \"{}\"", database.name);
  }
}

// The more specific come later, and win. A value that no longer works must not lock anyone out.
void Identity::apply_stored_settings() {
  const StorageId database = session_.database->id();
  const std::pair<StorageId, ObjectId> scopes[] = {{}, {database, {}}, {{}, login_role_}, {database, login_role_}};
  for (const auto& scope : scopes) {
    for (const sql::LoginSettings& stored : session_.catalog->catalog.cluster().login_settings) {
      if (std::pair(stored.database, stored.role) != scope) continue;
      for (std::string_view assignment : stored.assignments) {
        const size_t equals = assignment.find('=');
        try {
          session_.settings.set_default(assignment.substr(0, equals), assignment.substr(equals + 1), true);
        } catch (const SqlError& error) {
          session_.warn(error.state(), error.what());
        }
      }
    }
  }
}

ObjectId Identity::choose_role(std::string_view setting, std::optional<std::string_view> name) const {
  if (borrowed_ != ObjectId::None) {
    throw SqlError(SqlState::InsufficientPrivilege, "cannot set parameter \"{}\" within security-definer function",
                   setting);
  }
  const bool is_set_role = setting == "role";
  if (!name || (is_set_role && name == "none")) return ObjectId::None;
  const sql::Catalog& catalog = session_.catalog->catalog;
  const sql::RoleDef* role = catalog.cluster().find_role(*name);
  if (role == nullptr) throw SqlError(SqlState::InvalidParameterValue, "role \"{}\" does not exist", *name);
  if (is_set_role ? sql::Rights(catalog, session_role()).is_member_of(role->id)
                  : role->id == login_role_ || sql::Rights(catalog, login_role_).is_superuser()) {
    return role->id;
  }
  throw SqlError(SqlState::InsufficientPrivilege, "permission denied to set {} \"{}\"",
                 is_set_role ? "role" : "session authorization", *name);
}

bool Identity::is_superuser() const { return sql::Rights(session_.catalog->catalog, current_role()).is_superuser(); }

std::string check_stored_setting(std::string_view name, const std::optional<std::string>& value, bool is_superuser) {
  return Settings().check_assignment(name, value, is_superuser);
}

}  // namespace firn::engine
