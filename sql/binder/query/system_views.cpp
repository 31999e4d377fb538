#include "sql/binder/query/system_views.hpp"

#include "common/assert.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/select.hpp"
#include "sql/binder/types/coercion.hpp"

namespace firn::sql::binding {
namespace {

OperatorPtr bind_system_query(State& state, const SystemViewDef& view, std::vector<Field>& fields) {
  Relation relation = bind_stored_select(state, view.query, {.is_view = true}, [&](const PgQuery__SelectStmt& select) {
    return bind_select(state, nullptr, select);
  });
  auto target = relation.targets.begin();
  for (size_t i = 0; i < view.columns.size(); ++i) {
    const ColumnDef& column = view.columns[i];
    FIRN_ASSERT(view.constants[i] || target != relation.targets.end());
    ExprPtr value = view.constants[i] ? make_constant(column.type, *view.constants[i])
                                      : coerce(state, (target++)->expr, column.type, Coercion::Explicit);
    fields.push_back({column.name, define(state, relation.plan, std::move(value), column.name)});
  }
  FIRN_ASSERT(target == relation.targets.end());
  return std::move(relation.plan);
}

}  // namespace

OperatorPtr bind_system_view(Scope& scope, const SystemViewDef& view, const PgQuery__Alias* alias) {
  State& state = scope.state;
  Range range{.name = view.name, .schema = std::string(schema_name_of(view))};
  OperatorPtr plan;
  if (view.query.empty()) {
    range.fields = make_fields(state, view.columns);
    plan = make_operator(FunctionScan{.source = &view, .columns = columns_of(range.fields)});
  } else {
    plan = bind_system_query(state, view, range.fields);
  }
  if (view.is_table) {
    range.hidden_fields = {{"tableoid", define(state, plan, make_integer(TypeId::Oid, raw(view.id)), "tableoid")}};
  }
  apply_alias(range, alias);
  scope.ranges.push_back(std::move(range));
  return plan;
}

OperatorPtr bind_sequence(Scope& scope, const SequenceDef& sequence, const PgQuery__Alias* alias) {
  State& state = scope.state;
  const Callee reader =
      resolve_built_in(state, "pg_sequence_state", {make_integer(TypeId::RegClass, raw(sequence.id))});
  FunctionScan scan = make_function_scan(state, reader, sequence.name);
  Range range{.name = sequence.name, .schema = sql::name_of(*state.context.catalog.find(sequence.schema))};
  for (const ColumnId column : scan.columns) range.fields.push_back({state.columns.name(column), column});
  apply_alias(range, alias);
  scope.ranges.push_back(std::move(range));
  return make_operator(std::move(scan));
}

}  // namespace firn::sql::binding
