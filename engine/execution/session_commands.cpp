// The statements that act on the session itself.
#include "engine/execution/commands.hpp"

namespace firn::engine {
namespace {

namespace statement = sql::statement;

Value text(std::string_view value) { return {Text(value).datum()}; }

// SET transaction_isolation and its kin are SET TRANSACTION by another name.
sql::TransactionModes changed_modes(Settings settings, const statement::Set& body) {
  const SettingValues before = settings.values();
  settings.set(body.name, body.value, true);
  const SettingValues& after = settings.values();
  sql::TransactionModes modes{after.transaction_isolation, after.transaction_read_only};
  if (after.transaction_deferrable != before.transaction_deferrable) modes.deferrable = after.transaction_deferrable;
  return modes;
}

}  // namespace

void Commands::run(const Attempt& attempt, const Plan&, const statement::Transaction& body) {
  attempt.result.tag = block_.run(body);
}

void Commands::run(const Attempt& attempt, const Plan&, const statement::Set& body) {
  if (body.local && attempt.is_last)
    session_.warn(SqlState::NoActiveSqlTransaction, "SET LOCAL can only be used in transaction blocks");
  if (body.name.empty()) {
    session_.settings.reset_all();
  } else if (session_.settings.canonical_name(body.name).starts_with("transaction_")) {
    block_.set_modes(changed_modes(session_.settings, body));
  } else {
    session_.settings.set(body.name, body.value, body.local);
  }
  attempt.result.tag = body.is_reset ? "RESET" : "SET";
}

void Commands::run(const Attempt& attempt, const Plan& plan, const statement::Show& body) {
  RowBuffer& rows = attempt.result.rows;
  rows.reset(std::vector<Type>(plan.description.columns->size(), {TypeId::Text}));
  if (body.name == "all") {
    for (const Settings::Row& row : session_.settings.show_all()) {
      const Value values[] = {text(row.name), text(row.value), text(row.description)};
      rows.append(values);
    }
  } else {
    const std::optional<std::string> shown = session_.settings.show(body.name);
    if (!shown) throw SqlError(SqlState::UndefinedObject, "unrecognized configuration parameter \"{}\"", body.name);
    const Value value = text(*shown);
    rows.append(&value);
  }
  attempt.result.tag = "SHOW";
}

void Commands::run(const Attempt& attempt, const Plan& plan, const statement::Prepare& body) {
  auto prepared = std::make_shared<Statement>(body.statement, body.parameters);
  prepared->prepare_command = plan.parsed.source;
  host_.planner().describe(*prepared);
  session_.name_statement(body.name, std::move(prepared));
  attempt.result.tag = "PREPARE";
}

void Commands::run(const Attempt& attempt, const Plan&, const statement::Deallocate& body) {
  if (!body.name.empty()) session_.find_statement(body.name);
  std::erase_if(session_.statements,
                [&](const auto& entry) { return body.name.empty() ? !entry.first.empty() : entry.first == body.name; });
  attempt.result.tag = body.name.empty() ? "DEALLOCATE ALL" : "DEALLOCATE";
}

void Commands::run(const Attempt& attempt, const Plan& plan, const statement::Discard& body) {
  if (body.all) block_.forbid_block("DISCARD ALL");
  if (body.all || body.tag == "DISCARD TEMP") drop_temporary_objects();
  if (body.all) {
    session_.settings.set("session_authorization", std::nullopt, false);
    session_.mailbox.unlisten({});
    session_.settings.reset_all();
    session_.locks.release_all();
    session_.cursors.close_all();
    run(attempt, plan, statement::Deallocate());
  }
  if (body.all || body.tag == "DISCARD TEMP") block_.drop_temporary_objects();
  if (body.all || body.tag == "DISCARD SEQUENCES") session_.sequences.forget();
  attempt.result.tag = body.tag;
}

void Commands::run(const Attempt& attempt, const Plan&, const statement::SetConstraints& body) {
  if (attempt.is_last && host_.call_depth == 0)
    session_.warn(SqlState::NoActiveSqlTransaction, "SET CONSTRAINTS can only be used in transaction blocks");
  if (body.names.empty()) host_.set_deferred(std::nullopt, body.deferred);
  for (const std::string& name : body.names) host_.set_deferred(name, body.deferred);
  attempt.result.tag = "SET CONSTRAINTS";
}

}  // namespace firn::engine
