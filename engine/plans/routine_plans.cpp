// The Planner's work on routines, triggers and the actions of foreign keys.
#include <algorithm>

#include "codegen/translate.hpp"
#include "engine/plans/planner.hpp"
#include "engine/plans/routine_settings.hpp"
#include "engine/plans/table_action.hpp"
#include "engine/session/session_state.hpp"
#include "sql/ddl/foreign_keys.hpp"

namespace firn::engine {

sql::CalleeFootprint Planner::callee_footprints() {
  return [this](const sql::RoutineRef& callee) -> const sql::Footprint* {
    // The rest of a deeper chain is compiled when it is called.
    constexpr size_t deepest_chain = 16;
    if (compiling_.size() >= deepest_chain || std::ranges::count(compiling_, callee->id) > 0) return nullptr;
    const Identity::Borrowed role(session_.identity, *callee);
    const RoutineSettings settings(session_.settings, *callee);
    return &routine(callee).footprint;
  };
}

template <class Definition>
const RoutinePlan& Planner::find_or_compile(RoutineKey key, const std::shared_ptr<const Definition>& definition,
                                            RoutineBinder bind) {
  if (routines_catalog_ != session_.catalog->id) {
    for (auto& entry : routines_) replaced_routines_.push_back(std::move(entry.second));
    routines_.clear();
    routines_catalog_ = session_.catalog->id;
  }
  const std::pair place{std::move(key), session_.plan_fingerprint()};
  const auto is_usable = [&](const auto& plan) { return plan && !plan->is_outdated(session_.statement_start); };
  if (const auto known = routines_.find(place); known != routines_.end()) {
    if (is_usable(known->second)) return *known->second;
    replaced_routines_.push_back(std::move(routines_.extract(known).mapped()));
  }
  PlanCache& cache = session_.catalog->plans;
  std::shared_ptr<const RoutinePlan> plan = cache.find(place.first, place.second);
  if (!is_usable(plan)) {
    const std::shared_ptr<RoutinePlan> compiled = compile(bind);
    compiled->definition = definition;
    cache.add(place.first, place.second, plan = compiled);
  }
  return *(routines_[place] = std::move(plan));
}

const RoutinePlan& Planner::routine(const sql::RoutineRef& definition) {
  const auto bind = [&](sql::Binding binding) {
    return sql::bind_routine(definition, bind_context(session_.catalog->catalog), binding);
  };
  if (definition->id == ObjectId::None) {
    std::shared_ptr<const RoutinePlan> plan = compile(bind);
    return *replaced_routines_.emplace_back(std::move(plan));
  }
  if (!definition->generic) return find_or_compile({definition.get()}, definition, bind);
  return find_or_compile({.definition = definition->generic.get(), .types = sql::input_types(*definition)}, definition,
                         bind);
}

const RoutinePlan& Planner::action(const TableAction& action) {
  const bool is_trigger = action.kind == TableAction::Kind::Trigger;
  const auto bind = [&](sql::Binding binding) {
    const sql::BindContext context = bind_context(session_.catalog->catalog);
    if (!is_trigger) {
      const auto event = static_cast<sql::RowEvent>(action.change);
      return std::move(sql::foreign_key_actions(*action.table, event, context).at(action.number).routine);
    }
    // The statement that fires it may have replaced the function by now.
    const sql::RoutineRef newest = context.catalog.get<sql::RoutineDef>(action.function->id);
    return sql::bind_trigger({action.table, action.trigger(), static_cast<sql::TriggerEvent>(action.change)},
                             newest ? *newest : *action.function, context, binding);
  };
  const auto find = [&](const auto& relation) -> const RoutinePlan& {
    return find_or_compile({relation.get(), raw(action.change), is_trigger, action.number}, relation, bind);
  };
  return action.view ? find(action.view) : find(action.table);
}

std::shared_ptr<RoutinePlan> Planner::compile(RoutineBinder bind, sql::Binding binding) {
  sql::Routine routine = bind(binding);
  struct Compiling {
    std::vector<ObjectId>& chain;
    ~Compiling() { chain.pop_back(); }
  };
  compiling_.push_back(routine.definition->id);
  const Compiling compiling{compiling_};
  typical_parameters_ = {};
  if (session_.settings.values().optimizer) sql::optimize(routine, *this);
  auto plan = std::make_shared<RoutinePlan>();
  plan->footprint = sql::footprint_of(routine, callee_footprints());
  const bool is_late = routine.binding == sql::Binding::Late;
  if (plan->footprint.unsettles_callers && !is_late && binding == sql::Binding::Early)
    return compile(bind, sql::Binding::Late);
  plan->footprint.unsettles_callers = is_late || routine.ends_transactions;
  link_tables(*plan);
  plan->program = codegen::translate(routine, *this);
  return plan;
}

std::vector<codegen::RowActionPtr> Planner::row_actions(const sql::TableRef& definition, codegen::RowChange change) {
  const sql::Catalog& catalog = session_.catalog->catalog;
  std::vector<codegen::RowActionPtr> actions;
  const auto add = [&](TableAction::Kind kind, size_t number, const std::vector<ColumnPosition>& columns,
                       const std::string& deferrable_name, bool initially_deferred) {
    auto action = std::make_shared<TableAction>();
    action->kind = kind;
    action->columns = columns;
    action->table = definition;
    if (kind == TableAction::Kind::Unique) action->stored = table(*definition);
    action->change = change;
    action->number = number;
    action->constraint = deferrable_name;
    action->initially_deferred = initially_deferred;
    for (const ColumnPosition position : columns) action->key_types.push_back(definition->columns[position].type);
    actions.push_back(std::move(action));
  };
  for (size_t number = 0; number < definition->indexes.size() && change != codegen::RowChange::Delete; ++number) {
    const sql::IndexDef& index = definition->indexes[number];
    if (index.deferrable) add(TableAction::Kind::Unique, number, index.columns, index.name, index.initially_deferred);
  }
  size_t number = 0;
  for (const sql::RowAction& key :
       sql::foreign_key_actions(*definition, static_cast<sql::RowEvent>(change), bind_context(catalog))) {
    if (key.enabled && session_.settings.values().replication_role != ReplicationRole::Replica)
      add(TableAction::Kind::Key, number, key.columns, key.deferrable ? key.constraint : "", key.initially_deferred);
    ++number;
  }
  return actions;
}

codegen::Triggers Planner::triggers(const sql::TableRef& definition, codegen::RowChange change,
                                    std::span<const ColumnPosition> assigned) {
  return triggers_of(session_, definition, change, assigned);
}

}  // namespace firn::engine
