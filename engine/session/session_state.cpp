#include "engine/session/session_state.hpp"

#include <algorithm>

#include "engine/plans/statement.hpp"
#include "engine/services.hpp"
#include "engine/system/system_views.hpp"
#include "sql/access/rights.hpp"

namespace firn::engine {

SessionState::SessionState(Services& services, const Session::Login& login)
    : services(services),
      configuration_version(services.configuration.version()),
      settings(*services.configuration.current()),
      database(services.databases.connect(login.database)),
      catalog(database->catalog()),
      transaction(services.store),
      stream(services.gate, interrupts),
      sequences(services.store),
      locks(services.advisory_locks),
      mailbox(services.channels, database->id()),
      identity(*this, login) {
  if (services.replication.in_recovery()) settings.set_in_hot_standby(true);
  settings.transaction_values().format.user_types = &user_types_;
  settings.transaction_values().format.names = &inspector;
}

SessionState::~SessionState() {
  if (!has_temporary_schema) return;
  visit_.database = nullptr;
  services.maintenance.drop_after_session(database, temporary_schema);
}

std::span<const std::string> SessionState::search_path() {
  const std::vector<std::string>& configured = settings.values().search_path;
  const std::pair version(catalog->id, identity.current_role());
  if (version == path_version_ && configured == configured_path_) return search_path_;
  path_version_ = version;
  configured_path_ = configured;
  std::vector<std::string> usable = sql::usable_search_path(catalog->catalog, version.second, configured);
  std::ranges::replace(usable, std::string("pg_temp"), temporary_schema);
  if (std::ranges::count(configured, "pg_temp") == 0) usable.insert(usable.begin(), temporary_schema);
  if (usable != search_path_) search_path_ = std::move(usable);
  return search_path_;
}

sql::BindContext SessionState::bind_context(const sql::Catalog& version) {
  return {.catalog = version,
          .system_views = system_views(),
          .search_path = search_path(),
          .database_name = version.database().name,
          .format = settings.format(),
          .temporary_schema = temporary_schema,
          .role = identity.current_role(),
          .session_role = identity.session_role(),
          .check_setting = check_stored_setting};
}

void SessionState::notice(Diagnostic diagnostic) {
  if (diagnostic.severity == Severity::Info || diagnostic.severity >= settings.values().client_min_messages) {
    notices.push_back(std::move(diagnostic));
  }
}

void SessionState::follow_configuration() {
  const uint64_t newest = services.configuration.version();
  if (std::exchange(configuration_version, newest) != newest) settings.follow(*services.configuration.current());
}

void SessionState::check_writable(std::string_view command) const {
  if (settings.values().transaction_read_only || in_snapshot_process) {
    throw SqlError(SqlState::ReadOnlySqlTransaction, "cannot execute {} in a read-only transaction", command);
  }
}

void SessionState::check_not_standby(std::string_view command) const {
  if (settings.values().in_hot_standby)
    throw SqlError(SqlState::ReadOnlySqlTransaction, "cannot execute {} during recovery", command);
}

const StatementPtr& SessionState::find_statement(std::string_view name) const {
  const auto found = statements.find(name);
  if (found != statements.end()) return found->second;
  if (name.empty()) throw SqlError(SqlState::InvalidSqlStatementName, "unnamed prepared statement does not exist");
  throw SqlError(SqlState::InvalidSqlStatementName, "prepared statement \"{}\" does not exist", name);
}

void SessionState::name_statement(std::string name, StatementPtr statement) {
  if (!name.empty() && statements.contains(name)) {
    throw SqlError(SqlState::DuplicatePreparedStatement, "prepared statement \"{}\" already exists", name);
  }
  if (statement) statement->named_at = statement_start;
  statements.insert_or_assign(std::move(name), std::move(statement));
}

}  // namespace firn::engine
