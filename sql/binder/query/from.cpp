#include "sql/binder/query/from.hpp"

#include <algorithm>

#include "sql/binder/index_expressions.hpp"
#include "sql/binder/lookup.hpp"
#include "sql/binder/privileges.hpp"
#include "sql/binder/query/joins.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/sampling.hpp"
#include "sql/binder/query/select.hpp"
#include "sql/binder/query/system_views.hpp"
#include "sql/binder/query/table_functions.hpp"
#include "sql/binder/query/with.hpp"
#include "sql/binder/trace.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/catalog/view_options.hpp"

namespace firn::sql::binding {
namespace {

std::string schema_name(const State& state, ObjectId schema) {
  const CatalogObject* object = state.context.catalog.find(schema);
  return object != nullptr ? std::get<std::shared_ptr<const SchemaDef>>(*object)->name : "";
}

void record_sources(State& state, ObjectId relation, std::span<const Field> fields) {
  state.sources.resize(state.columns.size());
  int16_t attribute = 0;
  for (const Field& field : fields) state.sources[raw(field.column)] = {relation, ++attribute};
}

// The column is made now, so that it counts as one of FROM; the scan yields it only once something requires it.
void add_ctid(State& state, Range& range, const Scan& scan) {
  const ColumnId column = state.row_ids[&scan] = state.columns.add({TypeId::Tid}, "ctid");
  if (std::ranges::count(range.fields, "ctid", &Field::name) > 0) return;
  const auto denied = std::ranges::find(range.fields, range.relation, &Field::denied_by);
  range.hidden_fields.push_back({"ctid", column, denied != range.fields.end() ? range.relation : ObjectId::None});
}

OperatorPtr add_range(Scope& scope, Range range, const PgQuery__Alias* alias, OperatorPtr plan) {
  apply_alias(range, alias);
  scope.ranges.push_back(std::move(range));
  return plan;
}

Relation bind_view_query(State& state, const ViewDef& view) {
  if (std::ranges::count(state.open_views, view.id) > 0) {
    throw SqlError(SqlState::InvalidObjectDefinition, "infinite recursion detected in view \"{}\"", view.name);
  }
  Override open(state.open_views, state.open_views);
  state.open_views.push_back(view.id);
  Override reader(state.reader, reader_within(state, view));
  return bind_stored_select(state, view.sql, {.search_path = view.search_path, .is_view = true},
                            [&](const PgQuery__SelectStmt& select) { return bind_select(state, nullptr, select); });
}

OperatorPtr bind_relation(Scope& scope, const CatalogObject& object, const PgQuery__Alias* alias) {
  if (const auto* table = std::get_if<TableRef>(&object)) {
    if ((*table)->populated) return bind_table_scan(scope, *table, alias);
    throw SqlError(SqlState::ObjectNotInPrerequisiteState, "materialized view \"{}\" has not been populated",
                   name_of(object))
        .hint("Run REFRESH MATERIALIZED VIEW.");
  }
  if (const auto* view = std::get_if<std::shared_ptr<const ViewDef>>(&object)) return bind_view(scope, **view, alias);
  return bind_sequence(scope, *std::get<SequenceRef>(object), alias);
}

OperatorPtr bind_named(Scope& scope, const PgQuery__RangeVar& node) {
  State& state = scope.state;
  QualifiedName name = qualify(state, node);
  Range range{.name = name.name};
  if (OperatorPtr plan = name.schema.empty() ? read_common_table(scope, name.name, range.fields) : nullptr) {
    return add_range(scope, std::move(range), node.alias, std::move(plan));
  }
  const VariableResolver* variables = name.schema.empty() ? state.origin.variables : nullptr;
  if (const TransitionTable* table = variables != nullptr ? variables->relation(name.name) : nullptr) {
    range.fields = make_fields(state, table->columns);
    OperatorPtr plan = make_operator(FunctionScan{.source = table->source, .columns = columns_of(range.fields)});
    return add_range(scope, std::move(range), node.alias, std::move(plan));
  }
  if (const SystemViewDef* view = find_system_view(state, name)) {
    return bind_system_view(scope, *view, node.alias);
  }
  const CatalogObject& object = find_relation(state, name, node.location);
  OperatorPtr plan = bind_relation(scope, object, node.alias);
  check_reading(state, object, scope.ranges.back());
  return plan;
}

OperatorPtr bind_derived(Scope& scope, const PgQuery__RangeSubselect& node) {
  Override hidden(scope.first_visible, node.lateral ? scope.first_visible : scope.ranges.size());
  Relation relation = bind_select(scope.state, &scope, *node.subquery->select_stmt);
  Range range{.fields = settle_fields(scope.state, relation), .lockable = relation.lockable};
  return add_range(scope, std::move(range), node.alias, std::move(relation.plan));
}

OperatorPtr dispatch_item(Scope& scope, const Node& item) {
  Override deeper(scope.state.depth, scope.state.next_depth());
  if (FIRN_NODE_IS(&item, JOIN_EXPR)) return bind_join(scope, *item.join_expr);
  scope.state.count_relation();
  switch (item.node_case) {
    case PG_QUERY__NODE__NODE_RANGE_VAR:
      return located(item.range_var->location, [&] { return bind_named(scope, *item.range_var); });
    case PG_QUERY__NODE__NODE_RANGE_SUBSELECT:
      return bind_derived(scope, *item.range_subselect);
    case PG_QUERY__NODE__NODE_RANGE_FUNCTION:
      return bind_table_functions(scope, *item.range_function);
    case PG_QUERY__NODE__NODE_RANGE_TABLE_SAMPLE:
      return bind_table_sample(scope, *item.range_table_sample);
    default:
      throw not_supported("XMLTABLE").at(location_of(&item));
  }
}

}  // namespace

OperatorPtr bind_from(Scope& scope, Nodes items, OperatorPtr plan) {
  for (const Node* item : items) {
    size_t earlier = scope.ranges.size();
    OperatorPtr next = bind_from_item(scope, *item);
    check_range_names(scope, 0, earlier);
    plan = plan ? make_join(Join::Kind::Inner, std::move(plan), std::move(next)) : std::move(next);
  }
  scope.end_of_input = scope.state.columns.size();
  return plan;
}

OperatorPtr bind_from_item(Scope& scope, const Node& item) {
  OperatorPtr plan = dispatch_item(scope, item);
  if (scope.state.trace != nullptr) {
    BindTrace::Range range{scope.ranges.back().name};
    for (const Field& field : scope.ranges.back().fields) range.fields.emplace_back(field.name, field.column);
    scope.state.trace->ranges.emplace(&item, std::move(range));
  }
  return plan;
}

OperatorPtr bind_view(Scope& scope, const ViewDef& view, const PgQuery__Alias* alias) {
  State& state = scope.state;
  Relation relation = bind_view_query(state, view);
  Range range{.name = view.name,
              .schema = schema_name(state, view.schema),
              .fields = settle_fields(state, relation),
              .lockable = relation.lockable};
  // A `*` in the view's text may stand for more columns by now.
  range.fields.resize(std::min(range.fields.size(), view.columns.size()));
  for (size_t i = 0; i < view.columns.size(); ++i) {
    if (i >= range.fields.size() || state.columns.type(range.fields[i].column).id != view.columns[i].type.id) {
      throw SqlError(SqlState::InvalidObjectDefinition, "view \"{}\" no longer yields its column \"{}\"", view.name,
                     view.columns[i].name);
    }
    range.fields[i].name = view.columns[i].name;
  }
  record_sources(state, view.id, range.fields);
  range.relation = view.id;
  restrict_fields(state, view.id, range.fields);
  // No condition moves below a Limit, so none gets to see the rows that the view hides.
  if (view_option(view, "security_barrier") == "true") relation.plan = make_operator(Limit{}, std::move(relation.plan));
  return add_range(scope, std::move(range), alias, std::move(relation.plan));
}

Range make_table_range(State& state, const TableRef& table, const PgQuery__Alias* alias) {
  Range range{.name = table->name,
              .schema = schema_name(state, table->schema),
              .fields = make_fields(state, table->columns),
              .table = table};
  range.relation = table->id;
  record_sources(state, table->id, range.fields);
  restrict_fields(state, table->id, range.fields);
  apply_alias(range, alias);
  return range;
}

OperatorPtr bind_table_scan(Scope& scope, const TableRef& table, const PgQuery__Alias* alias) {
  Range& range = scope.ranges.emplace_back(make_table_range(scope.state, table, alias));
  OperatorPtr plan = make_operator(Scan{.table = table, .alias = range.name, .columns = columns_of(range.fields)});
  plan->as<Scan>()->index_expressions = bind_index_expressions(scope.state, *table);
  range.lockable.scans.push_back(plan->as<Scan>());
  add_ctid(scope.state, range, *plan->as<Scan>());
  return plan;
}

ColumnId require_row_id(State& state, Scan& scan) { return scan.row_id.emplace(state.row_ids.at(&scan)); }

void apply_alias(Range& range, const PgQuery__Alias* alias) {
  if (alias == nullptr) return;
  range.name = alias->aliasname;
  range.schema.clear();
  rename_fields(range.fields, FIRN_NODES(*alias, colnames), range.name);
}

void check_range_names(const Scope& scope, size_t first, size_t middle) {
  for (const Range& later : std::span(scope.ranges).subspan(middle)) {
    for (const Range& earlier : std::span(scope.ranges).subspan(first, middle - first)) {
      if (!earlier.shows_name || !later.shows_name || earlier.name != later.name) continue;
      if (!earlier.schema.empty() && !later.schema.empty() && earlier.schema != later.schema) continue;
      throw SqlError(SqlState::DuplicateAlias, "table name \"{}\" specified more than once", later.name);
    }
  }
}

}  // namespace firn::sql::binding
