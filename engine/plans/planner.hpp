// Finds or makes one session's plans: bind, optimize, translate, and keep in the cache of the session's catalog
// version.
#pragma once

#include <map>

#include "codegen/host.hpp"
#include "engine/plans/plan_cache.hpp"
#include "engine/plans/statement.hpp"
#include "sql/optimizer/optimizer.hpp"

namespace firn::engine {

struct KeyAction;
struct SessionState;

class Planner final : codegen::Linker, sql::OptimizerContext {
 public:
  Planner(SessionState& session, codegen::Host& host) : session_(session), host_(host) {}

  // Binds at most, since the first parameters should guide the plan.
  const Description& describe(Statement& statement);
  // Brings statement.plan and its lifted values up to date.
  const Plan& plan(Statement& statement, std::span<const Value> parameters);
  // For a statement that has no text of its own, and is not cached.
  std::shared_ptr<Plan> compile(sql::BoundStatement bound, std::span<const Value> parameters = {});
  // Valid until the next start_statement().
  const RoutinePlan& routine(const sql::RoutineRef& definition);
  const RoutinePlan& action(const KeyAction& action);
  void start_statement() { replaced_routines_.clear(); }

  sql::BindContext bind_context(const sql::Catalog& catalog) const;

 private:
  std::shared_ptr<storage::Table> table(const sql::TableDef& definition) override;
  std::vector<codegen::RowActionPtr> row_actions(const sql::TableRef& definition, codegen::RowChange change) override;
  std::shared_ptr<const TableStatistics> statistics(const sql::TableDef& definition) override;
  std::optional<size_t> count_matches(const sql::ExprPtr& condition, std::span<const sql::ColumnId> columns,
                                      const RowBuffer& rows) override;
  sql::Environment& environment() override { return host_.environment(); }
  std::span<const Value> typical_parameters() override { return typical_parameters_; }

  Statement::Context context() const;
  std::string cache_key(const Statement& statement) const;
  bool adopt_cached(Statement& statement);
  void adopt(Statement& statement, std::shared_ptr<const Plan> plan);
  sql::BoundStatement bind(Statement& statement);
  std::shared_ptr<Plan> make_plan(Statement& statement, std::span<const Value> parameters, bool lift);
  void optimize(Plan& plan, std::span<const Value> parameters);
  void translate(Plan& plan);
  std::shared_ptr<RoutinePlan> compile(sql::Routine routine);
  const RoutinePlan& find_or_compile(RoutineKey key, FunctionRef<sql::Routine()> bind);
  void link_tables(Executable& executable);
  sql::CalleeFootprint callee_footprints();

  SessionState& session_;
  codegen::Host& host_;
  std::span<const Value> typical_parameters_;
  Statement::Context routines_for_;
  std::map<RoutineKey, std::shared_ptr<const RoutinePlan>> routines_;  // Spares a call the shared cache's lock.
  std::vector<std::shared_ptr<const RoutinePlan>> replaced_routines_;  // They may still be running.
  std::vector<const sql::RoutineDef*> compiling_;
};

}  // namespace firn::engine
