#include "engine/reuse/analysis_cache.hpp"

#include <algorithm>

#include "engine/execution/statement_host.hpp"
#include "engine/services.hpp"
#include "engine/session/session_state.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::engine::reuse {
namespace {

constexpr size_t most_analyses = 256;

std::string name_of_settings(const FormatSettings& format) {
  std::string name;
  ByteWriter out(name);
  out.put_string(time_zone_name(format.time_zone));
  out.put(format.date_style);
  out.put(format.date_order);
  out.put(format.interval_style);
  return name;
}

// The ordinary plan is physical by now, and keeping a copy of what it was made from would tax every statement.
std::shared_ptr<Analysis> analyze(SessionState& session, StatementHost& host, const Plan& plan,
                                  std::span<const Value> parameters, Ledger& ledger) {
  sql::BoundStatement bound =
      sql::bind_statement(plan.parsed, plan.bound.parameters, host.planner().bind_context(session.catalog->catalog));
  if (!bound.parameters.empty()) {
    sql::rewrite_nodes(*query_of(bound)->root, [&](const sql::ExprPtr& expr) {
      const auto* parameter = expr->as<sql::Parameter>();
      return parameter != nullptr ? sql::make_constant(expr->type, parameters[parameter->index]) : expr;
    });
  }
  host.planner().normalize(bound);
  return std::make_shared<Analysis>(std::move(bound), Surroundings{name_of_settings(session.settings.format()),
                                                                   session.services.store, host.reader, ledger});
}

}  // namespace

std::string bytes_of_parameters(const Plan& plan, std::span<const Value> parameters) {
  std::string bytes;
  for (size_t i = 0; i < plan.bound.parameters.size(); ++i) {
    ColumnPacker packer({plan.bound.parameters[i].id});
    packer.add(parameters[i]);
    packer.append_to(bytes);
  }
  return bytes;
}

std::shared_ptr<Analysis> AnalysisCache::find_or_make(SessionState& session, StatementHost& host,
                                                      const Statement& statement, std::span<const Value> parameters,
                                                      Ledger& ledger) {
  const std::pair key(statement.plan.get(), bytes_of_parameters(*statement.plan, parameters));
  {
    const std::lock_guard lock(mutex_);
    if (const auto found = cached_.find(key); found != cached_.end() && !found->second.plan.expired()) {
      found->second.used_at = ++clock_;
      return found->second.analysis;
    }
  }
  std::shared_ptr<Analysis> analysis = analyze(session, host, *statement.plan, parameters, ledger);
  const std::lock_guard lock(mutex_);
  std::erase_if(cached_, [](const auto& each) { return each.second.plan.expired(); });
  if (cached_.size() == most_analyses)
    cached_.erase(std::ranges::min_element(cached_, {}, [](const auto& each) { return each.second.used_at; }));
  cached_[key] = {statement.plan, analysis, ++clock_};
  return analysis;
}

}  // namespace firn::engine::reuse
