#include "sql/binder/query/table_functions.hpp"

#include <algorithm>

#include "sql/binder/expr/calls.hpp"
#include "sql/binder/expr/expression.hpp"
#include "sql/binder/expr/json_records.hpp"
#include "sql/binder/expr/records.hpp"
#include "sql/binder/expr/rewrite.hpp"
#include "sql/binder/query/from.hpp"
#include "sql/binder/query/plans.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/type_names.hpp"
#include "sql/plan/traverse.hpp"

namespace firn::sql::binding {
namespace {

// The input is a FunctionScan, or Values with one row.
ColumnId number_rows(State& state, Operator& input) {
  ColumnId number = state.columns.add(bigint_type, "ordinality");
  if (auto* values = input.as<Values>()) {
    values->columns.push_back(number);
    values->rows[0].push_back(make_integer(TypeId::Int8, 1));
  } else {
    input.as<FunctionScan>()->ordinality = number;
  }
  return number;
}

struct Zipped {
  OperatorPtr plan;
  ColumnId number{};  // Set if there are several inputs, or if it was asked for.
};

Zipped zip(State& state, std::vector<OperatorPtr> inputs, bool numbered) {
  Zipped zipped{std::move(inputs[0])};
  if (numbered || inputs.size() > 1) zipped.number = number_rows(state, *zipped.plan);
  if (inputs.size() == 1) return zipped;
  for (OperatorPtr& input : std::span(inputs).subspan(1)) {
    ExprPtr left = state.columns.ref(zipped.number);
    ExprPtr right = state.columns.ref(number_rows(state, *input));
    zipped.plan = make_join(Join::Kind::Full, std::move(zipped.plan), std::move(input),
                            make_compare(Comparison::Equal, left, right));
    zipped.number = define(state, zipped.plan, make_expr(Coalesce{}, bigint_type, {left, right}), "ordinality");
  }
  zipped.plan = make_operator(Sort{.keys = {{zipped.number}}}, std::move(zipped.plan));
  return zipped;
}

OperatorPtr single_value(State& state, ExprPtr value, std::string name) {
  value = settle(state, std::move(value));
  return make_operator(Values{{state.columns.add(value->type, std::move(name))}, {{value}}});
}

OperatorPtr scan_call(State& state, const CallSite& site, std::string_view name) {
  std::optional<Callee> callee = try_resolve_call(state, site);
  if (!callee) {
    if (ExprPtr cast = try_function_style_cast(state, site)) return single_value(state, cast, std::string(name));
    throw undefined_call(site);
  }
  if (callee->routine || returns_set(*callee)) return make_operator(make_function_scan(state, *callee, name));
  if (callee->function->kind == Function::Kind::Scalar)
    return single_value(state, check_filled_row(state, callee->function, callee->arguments, callee->call()),
                        std::string(name));
  throw SqlError(SqlState::GroupingError, "aggregate and window functions are not allowed in functions in FROM");
}

// `alias` names the result of a function that yields a single unnamed column.
void bind_function(Scope& scope, const Node* node, std::string_view alias, std::span<const ColumnDef> definitions,
                   std::vector<OperatorPtr>& inputs) {
  State& state = scope.state;
  std::string name = alias.empty() ? label_of(scope, node) : std::string(alias);
  if (!FIRN_NODE_IS(node, FUNC_CALL)) {
    inputs.push_back(single_value(state, bind_expression(scope, node), name));
    return;
  }
  refuse_aggregate_syntax(*node->func_call);
  CallSite site = bind_call_site(scope, *node->func_call);
  if (!definitions.empty()) supply_row_to_fill(state, site, definitions);
  // The standard defines unnest(a, b) as ROWS FROM (unnest(a), unnest(b)).
  if (site.name.schema.empty() && site.name.name == "unnest" && site.arguments.size() > 1) {
    for (const ExprPtr& array : site.arguments)
      inputs.push_back(scan_call(state, {site.name, {array}}, site.name.name));
  } else {
    inputs.push_back(scan_call(state, site, name));
  }
}

std::vector<ColumnDef> bind_definitions(State& state, Nodes list) {
  std::vector<ColumnDef> columns;
  for (const Node* node : list) {
    const PgQuery__ColumnDef& column = *node->column_def;
    if (std::ranges::count(columns, std::string_view(column.colname), &ColumnDef::name) > 0) {
      throw SqlError(SqlState::DuplicateColumn, "column name \"{}\" specified more than once", column.colname);
    }
    columns.push_back({column.colname, resolve_type(state, *column.type_name)});
  }
  return columns;
}

// What one function yields. A single row value stands for its fields.
struct Yield {
  Yield(State& state, const Operator& input, std::vector<ColumnDef> listed) : definitions(std::move(listed)) {
    const auto* scan = input.as<FunctionScan>();
    columns = scan != nullptr ? scan->columns : input.as<Values>()->columns;
    const auto* routine = scan != nullptr ? std::get_if<RoutineRef>(&scan->source) : nullptr;
    if (scan != nullptr && routine == nullptr) function = std::get<const Function*>(scan->source);
    if (function != nullptr) arguments = scan->arguments;
    const bool is_spread = columns.size() != 1 || (routine && (*routine)->returned_relation != ObjectId::None);
    const TypeId type = is_spread ? TypeId::Invalid : state.columns.type(columns[0]).id;
    is_row = is_row_type(type);
    if (definitions.empty() && type == TypeId::Record) {
      throw SqlError(SqlState::SyntaxError, "a column definition list is required for functions returning \"record\"");
    }
    if (!definitions.empty() && type != TypeId::Record) {
      throw SqlError(SqlState::SyntaxError,
                     "a column definition list is only allowed for functions returning \"record\"");
    }
  }

  void add_fields(State& state, OperatorPtr& plan, std::vector<Field>& fields) const {
    if (!is_row) {
      for (ColumnId column : columns) fields.push_back({state.columns.name(column), column});
      return;
    }
    ExprPtr whole = check_filled_row(state, function, arguments, state.columns.ref(columns[0]));
    if (!definitions.empty())
      whole = call_built_in(state, "require_field_count", {whole, make_integer(TypeId::Int4, std::ssize(definitions))});
    const ColumnId row = define(state, plan, whole, "row");
    for (const ColumnDef& column : definitions) state.record_shapes[row].push_back({column.name, {column.type.id}});
    const std::vector<NamedExpr> parts = fields_of(state, state.columns.ref(row));
    for (size_t i = 0; i < parts.size(); ++i) {
      const ExprPtr value =
          definitions.empty() ? parts[i].expr : coerce_to_column(state, parts[i].expr, definitions[i]);
      fields.push_back({parts[i].name, define(state, plan, value, parts[i].name)});
    }
  }

  std::vector<ColumnId> columns;
  std::vector<ColumnDef> definitions;
  const Function* function = nullptr;
  std::vector<ExprPtr> arguments;
  bool is_row = false;
};

bool reads_any(const FunctionScan& call, std::span<const FunctionScan> others) {
  return std::ranges::any_of(others, [&](const FunctionScan& other) {
    return std::ranges::any_of(call.arguments, [&](const ExprPtr& expr) { return reads_result(expr, other); });
  });
}

}  // namespace

OperatorPtr bind_table_functions(Scope& scope, const PgQuery__RangeFunction& node) {
  State& state = scope.state;
  Override within(scope.clause, &clause::from_function);
  std::string_view alias = node.alias != nullptr && node.n_functions == 1 ? node.alias->aliasname : "";
  if (node.n_coldeflist > 0 && (node.n_functions > 1 || node.ordinality)) {
    throw SqlError(SqlState::SyntaxError,
                   "the column definition list has to go inside ROWS FROM(), after its function");
  }
  std::vector<OperatorPtr> inputs;
  std::vector<Yield> yields;
  for (const Node* item : FIRN_NODES(node, functions)) {
    Nodes parts = list_items(item);
    const std::vector<ColumnDef> definitions =
        bind_definitions(state, node.n_coldeflist > 0 ? FIRN_NODES(node, coldeflist) : list_items(parts[1]));
    state.count_relation();
    located(location_of(parts[0]), [&] {
      bind_function(scope, parts[0], alias, definitions, inputs);
      while (yields.size() < inputs.size()) yields.emplace_back(state, *inputs[yields.size()], definitions);
    });
  }
  Range range{.name = label_of(scope, list_items(node.functions[0])[0])};
  Zipped zipped = zip(state, std::move(inputs), node.ordinality);
  for (const Yield& yield : yields) yield.add_fields(state, zipped.plan, range.fields);
  if (node.ordinality) range.fields.push_back({"ordinality", zipped.number});
  range.is_scalar = range.fields.size() == 1 && !yields[0].is_row;
  apply_alias(range, node.alias);
  scope.ranges.push_back(std::move(range));
  return std::move(zipped.plan);
}

bool reads_result(const ExprPtr& expr, const FunctionScan& call) {
  return used_columns(*expr).intersects(ColumnSet(call.columns));
}

void apply_set_calls(State& state, OperatorPtr& plan, std::vector<FunctionScan> calls, std::vector<SortKey>* order) {
  while (!calls.empty()) {
    std::vector<OperatorPtr> ready;
    std::vector<FunctionScan> waiting;
    for (const FunctionScan& call : calls) {
      if (reads_any(call, calls)) {
        waiting.push_back(call);
      } else {
        ready.push_back(make_operator(call));
      }
    }
    Zipped zipped = zip(state, std::move(ready), order != nullptr);
    if (order != nullptr) order->push_back({zipped.number});
    plan = make_join(Join::Kind::Inner, std::move(plan), std::move(zipped.plan));
    calls = std::move(waiting);
  }
}

}  // namespace firn::sql::binding
