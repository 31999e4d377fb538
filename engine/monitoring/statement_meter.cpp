#include "engine/monitoring/statement_meter.hpp"

#include <charconv>

#include <spdlog/spdlog.h>

#include "common/types/utf8.hpp"
#include "engine/plans/statement.hpp"
#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "sql/parser/statement_template.hpp"

namespace firn::engine {
namespace {

constexpr size_t longest_logged_bytes = 8 << 10;

// The numbers of other statements say what is to be done: a column's length, a setting's value.
bool has_data_in_text(const Plan& plan) {
  return query_of(plan.bound) != nullptr || std::holds_alternative<sql::statement::Execute>(plan.bound.body);
}

uint64_t rows_in_tag(std::string_view tag) {
  uint64_t rows = 0;
  tag.remove_prefix(tag.rfind(' ') + 1);
  std::from_chars(tag.data(), tag.data() + tag.size(), rows);
  return rows;
}

// A query is logged with its constants, which it takes to find out why it was slow. Anything else may hold a password.
void log_slow_statement(const SessionState& session, const Statement& statement, uint64_t time_us) {
  const bool is_query = statement.plan && has_data_in_text(*statement.plan);
  const std::string text = is_query ? statement.text : sql::template_of(statement.text, sql::Numbers::Keep).text;
  const sql::Catalog& catalog = session.catalog->catalog;
  spdlog::warn("duration: {:.3f} ms  session: {} {}@{}  statement: {}", static_cast<double>(time_us) / 1000,
               session.pid, catalog.cluster().role_name(session.identity.login_role()), catalog.database().name,
               utf8::clip(text, longest_logged_bytes));
}

}  // namespace

std::shared_ptr<TemplateStatistics> statistics_for(SessionState& session, const Statement& statement,
                                                   const Plan& plan) {
  if (!session.settings.values().track_statements || statement.scope != nullptr || session.in_snapshot_process)
    return nullptr;
  const sql::StatementTemplate common =
      sql::template_of(statement.text, has_data_in_text(plan) ? sql::Numbers::Replace : sql::Numbers::Keep);
  const TemplateKey key{session.identity.current_role(), sql::DatabaseDef::oid_of(session.database->id()),
                        static_cast<int64_t>(common.hash)};
  return session.services.statement_statistics.find_or_add(key, common.text);
}

void measure_statement(SessionState& session, const Statement& statement, const Result& result) {
  session.statement_end = now_as_timestamp();
  // The time of day can be set back.
  const int64_t time_us = std::max<int64_t>(session.statement_end - session.statement_start, 0);
  session.services.counters.count_statement(time_us, std::exchange(session.has_planned, false));
  if (statement.plan && statement.plan->statistics) statement.plan->statistics->count(time_us, rows_in_tag(result.tag));
  const int64_t threshold_ms = session.settings.values().log_min_duration_statement_ms;
  if (threshold_ms >= 0 && time_us >= threshold_ms * 1000) log_slow_statement(session, statement, time_us);
}

}  // namespace firn::engine
