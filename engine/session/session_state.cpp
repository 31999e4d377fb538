#include "engine/session/session_state.hpp"

#include <algorithm>

#include "engine/plans/statement.hpp"
#include "engine/services.hpp"

namespace firn::engine {
namespace {

constexpr std::string_view superuser = "postgres";

Settings login_settings(Settings settings, const Session::Login& login) {
  if (login.user != superuser)
    throw SqlError(SqlState::InvalidAuthorizationSpecification, "role \"{}\" does not exist", login.user);
  settings.set_user(login.user);
  for (const auto& [name, value] : login.settings) settings.set_default(name, value);
  return settings;
}

}  // namespace

SessionState::SessionState(Services& services, const Session::Login& login)
    : services(services),
      settings(login_settings(services.settings, login)),
      user(login.user),
      database(services.databases.connect(login.database)),
      catalog(database->catalog()),
      transaction(services.store),
      sequences(services.store),
      locks(services.advisory_locks) {
  settings.transaction_values().format.user_types = &user_types_;
  settings.transaction_values().format.names = &inspector;
}

SessionState::~SessionState() {
  if (has_temporary_schema) {
    services.maintenance.drop_after_session(database, temporary_schema);
  } else {
    --database->sessions;
  }
}

std::span<const std::string> SessionState::search_path() {
  const std::vector<std::string>& configured = settings.values().search_path;
  if (search_path_.empty() || !std::ranges::equal(std::span(search_path_).subspan(1), configured)) {
    search_path_ = configured;
    search_path_.insert(search_path_.begin(), temporary_schema);
  }
  return search_path_;
}

void SessionState::notice(Diagnostic diagnostic) {
  if (diagnostic.severity == Severity::Info || diagnostic.severity >= settings.values().client_min_messages) {
    notices.push_back(std::move(diagnostic));
  }
}

void SessionState::check_writable(std::string_view command) const {
  if (settings.values().transaction_read_only || in_snapshot_process) {
    throw SqlError(SqlState::ReadOnlySqlTransaction, "cannot execute {} in a read-only transaction", command);
  }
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
