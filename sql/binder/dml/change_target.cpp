#include "sql/binder/dml/change_target.hpp"

#include <algorithm>
#include <ranges>

#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/expr/window_calls.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/binder/privileges.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/targets.hpp"
#include "sql/binder/query/updatable.hpp"
#include "sql/binder/types/callee.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/catalog/view_options.hpp"
#include "sql/plan/rewrite.hpp"

namespace firn::sql::binding {
namespace {

SqlError not_updatable(const ViewDef& view, std::string_view obstacle) {
  return SqlError(SqlState::ObjectNotInPrerequisiteState, "cannot change rows through view \"{}\"", view.name)
      .detail("Views with {} are not automatically updatable.", obstacle);
}

void require(State& state, OperatorPtr& plan, const ExprPtr& condition, SqlState code, std::string_view message) {
  if (condition) add_filter(plan, make_if(condition, make_bool(true), make_failure(state, code, message)));
}

TextOrigin origin_of(const ViewDef& view) {
  return {.search_path = view.search_path, .is_view = true, .is_stored = true};
}

}  // namespace

ChangeTarget::ChangeTarget(State& state, const PgQuery__RangeVar& name, bool TriggerDef::* event) {
  const CatalogObject* object = state.context.catalog.find_relation(qualify(state, name), state.origin.search_path);
  if (std::get_if<ViewRef>(object) == nullptr) {
    table_ = require_writable(find_table(state, name));
    return;
  }
  object = &find_relation(state, qualify(state, name), name.location);
  bool cascades = false;
  while (const auto* view = std::get_if<ViewRef>(object)) {
    const auto takes_over = [&](const TriggerDef& trigger) {
      return trigger.*event && trigger.timing == TriggerDef::Timing::InsteadOf;
    };
    if (std::ranges::any_of((*view)->triggers, takes_over)) {
      instead_ = *view;
      table_ = std::make_shared<const TableDef>(TableDef{.id = instead_->id,
                                                         .schema = instead_->schema,
                                                         .name = instead_->name,
                                                         .columns = instead_->columns,
                                                         .triggers = instead_->triggers});
      trace_columns(state);
      return;
    }
    object = &add_layers(state, *view, cascades);
  }
  const auto* table = std::get_if<TableRef>(object);
  if (table == nullptr || (*table)->source_view != ObjectId::None) {
    throw not_updatable(*layers_.back().view, "a source that is no table or view");
  }
  table_ = *table;
  trace_columns(state);
}

// Returns the relation that the view reads.
const CatalogObject& ChangeTarget::add_layers(State& state, const ViewRef& view, bool& cascades) {
  state.count_relation();
  const ParsedStatement text = parse(view->sql).at(0);
  const PgQuery__SelectStmt* select = text.node->select_stmt;
  if (const std::string_view obstacle = obstacle_to_updates(*select); !obstacle.empty())
    throw not_updatable(*view, obstacle);
  const std::string_view option = view_option(*view, "check_option");
  layers_.push_back({view, text, select, true, cascades || !option.empty()});
  cascades |= option == "cascaded";
  while (FIRN_NODE_IS(select->from_clause[0], RANGE_SUBSELECT)) {
    select = select->from_clause[0]->range_subselect->subquery->select_stmt;
    layers_.push_back({view, text, select, false, false});
  }
  Override within(state.origin, origin_of(*view));
  const QualifiedName source = qualify(state, *select->from_clause[0]->range_var);
  if (find_system_view(state, source) != nullptr) throw not_updatable(*view, "a system view as their source");
  const CatalogObject& below = find_relation(state, source, -1);
  if (!check_change_through(state, *view, below)) unreadable_ = id_of(below);
  return below;
}

void ChangeTarget::trace_columns(State& state) {
  columns_ = table_->columns;
  const std::vector<ColumnId> stored = columns_of(make_fields(state, columns_));
  std::vector<Field> fields;
  for (size_t i = 0; i < stored.size(); ++i) fields.push_back({columns_[i].name, stored[i]});
  for (const Layer& layer : std::views::reverse(layers_)) {
    const Projection projection = project(state, layer, fields);
    fields.clear();
    positions_.clear();
    for (const auto& [name, value] : projection.columns) {
      const auto* column = value->as<ColumnRef>();
      fields.push_back({name, column != nullptr ? column->id : state.columns.add(value->type, name)});
      const auto position =
          static_cast<ColumnPosition>(std::ranges::find(stored, fields.back().column) - stored.begin());
      positions_.push_back(position < stored.size() ? std::optional(position) : std::nullopt);
      if (!layer.is_outermost || !positions_.back()) continue;
      const std::string& own_default = layer.view->columns[fields.size() - 1].default_sql;
      if (!own_default.empty()) columns_[position].default_sql = own_default;
    }
  }
}

ChangeTarget::Projection ChangeTarget::project(State& state, const Layer& layer, std::span<const Field> below) {
  Override within(state.origin, origin_of(*layer.view));
  Override reader(state.reader, reader_within(state, *layer.view));
  // A scope takes only columns that are younger than itself for its own, so it is given copies.
  Scope scope(state);
  Range& source = scope.ranges.emplace_back(Range{.fields = copy_fields(state, below)});
  for (Field& field : source.fields) field.denied_by = ObjectId::None;
  scope.end_of_input = state.columns.size();
  Renaming originals;
  for (size_t i = 0; i < below.size(); ++i) originals[source.fields[i].column] = below[i].column;
  const Node& item = *layer.select->from_clause[0];
  if (FIRN_NODE_IS(&item, RANGE_VAR)) {
    source.name = item.range_var->relname;
    source.schema = item.range_var->schemaname;
  }
  apply_alias(source, FIRN_NODE_IS(&item, RANGE_VAR) ? item.range_var->alias : item.range_subselect->alias);

  Projection projection{.condition = bind_condition(scope, clause::where, layer.select->where_clause)};
  if (projection.condition) projection.condition = rename(projection.condition, originals);
  declare_windows(scope, FIRN_NODES(*layer.select, window_clause));
  SelectList list = bind_targets(scope, clause::select_list, FIRN_NODES(*layer.select, target_list));
  if (!scope.aggregates.empty() || !scope.windows.empty() || !scope.set_calls.empty()) {
    throw not_updatable(*layer.view, "aggregate, window or set-returning functions");
  }
  if (layer.is_outermost) list.targets.resize(std::min(list.targets.size(), layer.view->columns.size()));
  for (const Target& target : list.targets) {
    const std::string& name = layer.is_outermost ? layer.view->columns[projection.columns.size()].name : target.name;
    projection.columns.push_back({name, rename(settle(state, target.expr), originals)});
  }
  return projection;
}

ColumnPosition ChangeTarget::position_of(size_t named) const {
  if (!is_view()) return static_cast<ColumnPosition>(named);
  if (const std::optional<ColumnPosition> position = positions_.at(named)) return *position;
  throw SqlError(SqlState::FeatureNotSupported, "cannot change column \"{}\" of view \"{}\"",
                 named_columns()[named].name, layers_[0].view->name)
      .detail("It is not a column of the relation under the view.");
}

ColumnPosition ChangeTarget::find_column(std::string_view name, int32_t location) const {
  const auto column = std::ranges::find(named_columns(), name, &ColumnDef::name);
  if (column != named_columns().end()) return position_of(column - named_columns().begin());
  throw SqlError(SqlState::UndefinedColumn, "column \"{}\" of relation \"{}\" does not exist", name,
                 is_view() ? layers_[0].view->name : table_->name)
      .at(location);
}

void ChangeTarget::present(State& state, Range& range, const PgQuery__Alias* alias, OperatorPtr& plan,
                           Hidden hidden) const {
  for (const Layer& layer : std::views::reverse(layers_)) {
    const auto [columns, condition] = project(state, layer, range.fields);
    if (hidden == Hidden::Skip) {
      add_filter(plan, condition);
      // As in bind_view().
      if (layer.is_outermost && view_option(*layer.view, "security_barrier") == "true")
        plan = make_operator(Limit{}, std::move(plan));
    }
    if (hidden == Hidden::ApplyCheckOption && layer.is_checked) {
      require(state, plan, condition, SqlState::WithCheckOptionViolation,
              fmt::format("new row violates check option for view \"{}\"", layer.view->name));
    } else if (hidden == Hidden::RefuseAsConflict) {
      require(state, plan, condition, SqlState::ObjectNotInPrerequisiteState,
              fmt::format("conflicting row is not visible through view \"{}\"", layer.view->name));
    }
    range = {.name = layer.view->name, .schema = state.context.catalog.get<SchemaDef>(layer.view->schema)->name};
    for (const auto& [name, value] : columns) {
      const auto* column = value->as<ColumnRef>();
      range.fields.push_back({name, column != nullptr ? column->id : define(state, plan, value, name)});
    }
  }
  if (is_view()) {
    for (Field& field : range.fields) field.denied_by = unreadable_;
    restrict_fields(state, layers_[0].view->id, range.fields);
  }
  apply_alias(range, alias);
}

}  // namespace firn::sql::binding
