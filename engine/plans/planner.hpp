// Finds or makes one session's plans: bind, optimize, translate, and keep in the cache of the session's catalog
// version.
#pragma once

#include <map>

#include "codegen/host.hpp"
#include "engine/plans/plan_cache.hpp"
#include "engine/plans/statement.hpp"
#include "sql/optimizer/optimizer.hpp"

namespace firn::engine {

struct SessionState;
struct TableAction;

class Planner final : codegen::Linker, sql::OptimizerContext, sql::SettingsReader, sql::PreparedStatements {
 public:
  Planner(SessionState& session, codegen::Host& host) : session_(session), host_(host) {}

  // Binds at most, since the first parameters should guide the plan.
  const Description& describe(Statement& statement);
  // Brings statement.plan and its lifted values up to date.
  const Plan& plan(Statement& statement, std::span<const Value> parameters);
  // For a statement that has no text of its own, and is not cached.
  std::shared_ptr<Plan> compile(sql::BoundStatement bound, std::span<const Value> parameters = {});
  // As sql::normalize(), for a query without parameters.
  void normalize(sql::BoundStatement& bound);
  // As sql::bind_conversion().
  std::shared_ptr<const Plan> conversion(std::span<const Type> from, std::span<const Type> to);

  // Valid until the next start_statement().
  const RoutinePlan& routine(const sql::RoutineRef& definition);
  const RoutinePlan& action(const TableAction& action);
  void start_statement() { replaced_routines_.clear(); }

  sql::BindContext bind_context(const sql::Catalog& catalog) const;

 private:
  std::shared_ptr<storage::Table> table(const sql::TableDef& definition) override;
  std::vector<codegen::RowActionPtr> row_actions(const sql::TableRef& definition, codegen::RowChange change) override;
  codegen::Triggers triggers(const sql::TableRef& definition, codegen::RowChange change,
                             std::span<const ColumnPosition> assigned) override;
  Entry find_prepared(std::string_view name) const override;
  std::string current(std::string_view name) const override;
  void check(std::string_view name, std::string_view value) const override;
  std::shared_ptr<const TableStatistics> statistics(const sql::TableDef& definition) override;
  std::optional<size_t> count_matches(const sql::ExprPtr& condition, std::span<const sql::ColumnId> columns,
                                      const RowBuffer& rows) override;
  sql::Environment& environment() override { return host_.environment(); }
  std::span<const Value> typical_parameters() override { return typical_parameters_; }

  Statement::Context context() const;
  std::string cache_key(const Statement& statement) const;
  bool adopt_cached(Statement& statement);
  void adopt(Statement& statement, std::shared_ptr<const Plan> plan);
  sql::BoundStatement bind(Statement& statement, sql::BindContext context);
  std::shared_ptr<Plan> choose_plan(Statement& statement, std::span<const Value> parameters);
  std::shared_ptr<Plan> make_plan(Statement& statement, std::span<const Value> parameters, bool lift);
  void optimize(Plan& plan, std::span<const Value> parameters);
  void translate(Plan& plan);
  using RoutineBinder = FunctionRef<sql::Routine(sql::Binding)>;
  std::shared_ptr<RoutinePlan> compile(RoutineBinder bind, sql::Binding binding = sql::Binding::Early);
  template <class Definition>
  const RoutinePlan& find_or_compile(RoutineKey key, const std::shared_ptr<const Definition>& definition,
                                     RoutineBinder bind);
  void link_tables(Executable& executable);
  sql::CalleeFootprint callee_footprints();

  SessionState& session_;
  codegen::Host& host_;
  std::span<const Value> typical_parameters_;
  uint64_t routines_catalog_ = 0;
  // By key and settings. Spares a call the shared cache's lock.
  std::map<std::pair<RoutineKey, PlanFingerprint>, std::shared_ptr<const RoutinePlan>> routines_;
  std::vector<std::shared_ptr<const RoutinePlan>> replaced_routines_;  // They may still be running.
  std::vector<ObjectId> compiling_;
};

}  // namespace firn::engine
