// ALTER DATABASE, and the settings that sessions of a database or of a role start with.
#include <algorithm>

#include "sql/ddl/access/roles.hpp"
#include "sql/ddl/access/statements.hpp"
#include "sql/ddl/access/subjects.hpp"
#include "sql/parser/options.hpp"
#include "sql/utility/statements.hpp"

namespace firn::sql::ddl::access {
namespace {

StorageId own_database(Draft& draft, std::string_view name) {
  const DatabaseDef& database = draft.catalog().cluster().database_named(name);
  own_rights(draft).require_owner(database);
  return database.id;
}

void change_assignments(Draft& draft, std::vector<std::string>& assignments, const statement::Set& set) {
  if (set.name.empty()) return assignments.clear();
  const std::string prefix = draft.context().check_setting(set.name, set.value, own_rights(draft).is_superuser()) + '=';
  const auto known =
      std::ranges::find_if(assignments, [&](const std::string& each) { return each.starts_with(prefix); });
  if (known == assignments.end()) {
    if (set.value) assignments.push_back(prefix + *set.value);
  } else if (set.value) {
    *known = prefix + *set.value;
  } else {
    assignments.erase(known);
  }
}

void set_at_login(Draft& draft, StorageId database, ObjectId role, const PgQuery__VariableSetStmt& node) {
  const StatementBody body = utility::bind_set(node);
  const auto* set = std::get_if<statement::Set>(&body);
  if (set == nullptr) throw not_supported("SET TRANSACTION for a role or a database");
  edit_cluster(draft, [&](Cluster& cluster) {
    std::vector<LoginSettings>& all = cluster.login_settings;
    auto entry = std::ranges::find_if(
        all, [&](const LoginSettings& each) { return each.database == database && each.role == role; });
    if (entry == all.end()) entry = all.insert(entry, {database, role});
    change_assignments(draft, entry->assignments, *set);
    if (entry->assignments.empty()) all.erase(entry);
  });
}

}  // namespace

std::string set_for_role(Draft& draft, const PgQuery__AlterRoleSetStmt& statement) {
  const ObjectId role = statement.role ? role_of(draft, *statement.role) : ObjectId::None;
  StorageId database = StorageId::None;
  if (role != ObjectId::None) {
    require_alteration(draft, role, true);
    if (*statement.database != '\0') database = draft.catalog().cluster().database_named(statement.database).id;
  } else if (*statement.database != '\0') {
    database = own_database(draft, statement.database);
  } else if (!own_rights(draft).is_superuser()) {
    throw refusal("must be superuser to alter settings globally");
  }
  set_at_login(draft, database, role, *statement.setstmt);
  return "ALTER ROLE";
}

std::string set_for_database(Draft& draft, const PgQuery__AlterDatabaseSetStmt& statement) {
  set_at_login(draft, own_database(draft, statement.dbname), ObjectId::None, *statement.setstmt);
  return "ALTER DATABASE";
}

std::string alter_database(Draft& draft, const PgQuery__AlterDatabaseStmt& statement) {
  const StorageId id = own_database(draft, statement.dbname);
  edit_cluster(draft, [&](Cluster& cluster) {
    DatabaseDef& database = cluster.edit_database(id);
    for (const Option& option : distinct_options_of(FIRN_NODES(statement, options))) {
      if (option.name == "connection_limit") {
        database.connection_limit = connection_limit_of(option);
      } else if (option.name == "allow_connections") {
        database.allows_connections = option.boolean();
      } else if (option.name != "is_template" || option.boolean()) {
        throw not_supported(fmt::format("ALTER DATABASE with {}", option.name));
      }
    }
    if (!database.allows_connections && id == draft.catalog().database().id) {
      throw SqlError(SqlState::InvalidParameterValue, "cannot disallow connections for current database");
    }
  });
  return "ALTER DATABASE";
}

std::string rename_database(Draft& draft, const PgQuery__RenameStmt& statement) {
  const StorageId id = own_database(draft, statement.subname);
  if (!own_rights(draft).has(&RoleDef::create_database)) throw refusal("permission denied to rename database");
  if (draft.catalog().cluster().find_database(statement.newname) != nullptr) {
    throw SqlError(SqlState::DuplicateDatabase, "database \"{}\" already exists", statement.newname);
  }
  if (id == draft.catalog().database().id) throw not_supported("renaming the current database");
  edit_cluster(draft, [&](Cluster& cluster) { cluster.edit_database(id).name = statement.newname; });
  return "ALTER DATABASE";
}

std::string comment_on_database(Draft& draft, const PgQuery__CommentStmt& statement) {
  const StorageId id = own_database(draft, string_of(statement.object));
  edit_cluster(draft, [&](Cluster& cluster) { cluster.edit_database(id).comment = statement.comment; });
  return "COMMENT";
}

}  // namespace firn::sql::ddl::access
