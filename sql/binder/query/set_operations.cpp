#include "sql/binder/query/set_operations.hpp"

#include <algorithm>

#include "sql/binder/query/plans.hpp"
#include "sql/binder/query/select.hpp"
#include "sql/binder/query/traversal.hpp"
#include "sql/binder/types/coercion.hpp"
#include "sql/binder/types/comparison.hpp"

namespace firn::sql::binding {
namespace {

struct Terms {
  Relation sides[2];
  std::vector<Field> fields;  // Of the result.
  std::vector<std::vector<ColumnId>> sources{2};
};

std::string_view keyword(const PgQuery__SelectStmt& select) {
  if (select.op == PG_QUERY__SET_OPERATION__SETOP_UNION) return "UNION";
  return select.op == PG_QUERY__SET_OPERATION__SETOP_INTERSECT ? "INTERSECT" : "EXCEPT";
}

Relation bind_term(Scope& scope, const PgQuery__SelectStmt& term) {
  if (term.n_locking_clause > 0) throw not_supported("FOR UPDATE or FOR SHARE within UNION, INTERSECT or EXCEPT");
  return bind_select(scope.state, &scope, term);
}

void match_columns(State& state, const PgQuery__SelectStmt& select, Terms& terms) {
  const std::vector<Target>& left = terms.sides[0].targets;
  const std::vector<Target>& right = terms.sides[1].targets;
  if (left.size() != right.size()) {
    throw SqlError(SqlState::SyntaxError, "each {} query must have the same number of columns", keyword(select))
        .at(right.empty() ? -1 : right[0].location);
  }
  for (size_t i = 0; i < left.size(); ++i) {
    ExprPtr pair[] = {left[i].expr, right[i].expr};
    Type type = located(right[i].location, [&] { return unify(state, pair, keyword(select)); });
    if (!select.all || select.op != PG_QUERY__SET_OPERATION__SETOP_UNION) require_equality(type, left[i].location);
    for (size_t side = 0; side < 2; ++side) {
      const auto* column = pair[side]->as<ColumnRef>();
      terms.sources[side].push_back(column ? column->id
                                           : define(state, terms.sides[side].plan, pair[side], left[i].name));
    }
    terms.fields.push_back({left[i].name, state.columns.add(type, left[i].name)});
  }
}

// A chain of UNION ALL becomes one operator with many inputs.
OperatorPtr concatenate(Terms& terms, std::vector<ColumnId> columns) {
  OperatorPtr& left = terms.sides[0].plan;
  auto* chain = left->as<UnionAll>();
  if (chain == nullptr || chain->columns != terms.sources[0]) {
    return make_operator(UnionAll{std::move(columns), terms.sources}, std::move(left), std::move(terms.sides[1].plan));
  }
  chain->columns = std::move(columns);
  chain->sources.push_back(terms.sources[1]);
  left->inputs.push_back(std::move(terms.sides[1].plan));
  return std::move(left);
}

OperatorPtr bind_union(State& state, const PgQuery__SelectStmt& select, Terms& terms) {
  std::vector<ColumnId> columns = columns_of(terms.fields);
  OperatorPtr plan = concatenate(terms, columns);
  if (select.all) return plan;
  // Without a key, an Aggregate would yield a row even for no input.
  if (columns.empty()) columns.push_back(define(state, plan, make_bool(true), "any"));
  return make_operator(Aggregate{.keys = std::move(columns)}, std::move(plan));
}

// Groups the rows of both sides, and sets `counts` to how often each side has the row.
OperatorPtr count_sides(State& state, Terms& terms, ExprPtr (&counts)[2]) {
  Aggregate aggregate{.keys = columns_of(terms.fields)};
  std::vector<ColumnId> columns = aggregate.keys;
  columns.push_back(state.columns.add({TypeId::Int4}, "side"));
  for (int side = 0; side < 2; ++side) {
    ExprPtr number = make_integer(TypeId::Int4, side);
    terms.sources[side].push_back(define(state, terms.sides[side].plan, number, "side"));
    aggregate.terms.push_back({.column = state.columns.add(bigint_type, "count"),
                               .function = resolve_built_in(state, "count", {}).function,
                               .filter = make_compare(Comparison::Equal, state.columns.ref(columns.back()), number)});
    counts[side] = state.columns.ref(aggregate.terms.back().column);
  }
  return make_operator(std::move(aggregate), concatenate(terms, std::move(columns)));
}

OperatorPtr bind_difference(State& state, const PgQuery__SelectStmt& select, Terms& terms) {
  bool intersects = select.op == PG_QUERY__SET_OPERATION__SETOP_INTERSECT;
  ExprPtr counts[2];
  OperatorPtr plan = count_sides(state, terms, counts);
  ExprPtr zero = make_integer(TypeId::Int8, 0);
  if (!select.all) {
    add_filter(plan, make_and({make_compare(Comparison::Greater, counts[0], zero),
                               make_compare(intersects ? Comparison::Greater : Comparison::Equal, counts[1], zero)}));
    return plan;
  }
  ExprPtr copies = intersects ? make_expr(Extremum{.greatest = false}, bigint_type, {counts[0], counts[1]})
                              : call_built_in(state, "-", {counts[0], counts[1]});
  Callee series = resolve_built_in(state, "generate_series", {make_integer(TypeId::Int8, 1), copies});
  return make_join(Join::Kind::Inner, std::move(plan), make_operator(make_function_scan(state, series, "copy")));
}

// The first term decides the types that the second reads. They have no modifiers, which the second need not keep.
void start_recursion(State& state, CommonTable& table, const Relation& first) {
  for (const Target& target : first.targets) {
    TypeId type = is_untyped(target.expr) ? TypeId::Text : target.expr->type.id;
    table.fields.push_back({target.name, state.columns.add({type}, target.name)});
  }
  rename_fields(table.fields, FIRN_NODES(*table.node, aliascolnames), table.node->ctename);
  table.id = state.new_spool();
  table.stage = CommonTable::Stage::RecursiveTerm;
}

OperatorPtr bind_recursion(State& state, const PgQuery__SelectStmt& select, const CommonTable& table, Terms& terms) {
  if (select.n_sort_clause > 0 || select.limit_count != nullptr || select.limit_offset != nullptr) {
    throw not_supported("ORDER BY, LIMIT or OFFSET in a recursive query");
  }
  for (size_t i = 0; i < table.fields.size(); ++i) {
    TypeId first = state.columns.type(table.fields[i].column).id;
    TypeId overall = state.columns.type(terms.fields[i].column).id;
    if (first == overall) continue;
    throw SqlError(SqlState::DatatypeMismatch,
                   "recursive query \"{}\" column {} has type {} in non-recursive term but type {} overall",
                   table.node->ctename, i + 1, name_of(first), name_of(overall))
        .hint("Cast the output of the non-recursive term to the correct type.")
        .at(terms.sides[0].targets[i].location);
  }
  terms.fields = table.fields;
  return make_operator(RecursiveUnion{table.id, columns_of(terms.fields), terms.sources, !select.all},
                       std::move(terms.sides[0].plan), std::move(terms.sides[1].plan));
}

}  // namespace

OperatorPtr bind_set_operation(Scope& scope, const PgQuery__SelectStmt& select, CommonTable* recursive) {
  State& state = scope.state;
  bool is_union = select.op == PG_QUERY__SET_OPERATION__SETOP_UNION;
  Terms terms;
  terms.sides[0] = bind_term(scope, *select.larg);
  if (recursive != nullptr && is_union) start_recursion(state, *recursive, terms.sides[0]);
  terms.sides[1] = bind_term(scope, *select.rarg);
  match_columns(state, select, terms);

  OperatorPtr plan;
  if (recursive != nullptr && !recursive->readers.empty()) {
    plan = bind_recursion(state, select, *recursive, terms);
    std::ranges::move(add_traversal(state, *recursive, *plan), std::back_inserter(terms.fields));
  } else {
    plan = is_union ? bind_union(state, select, terms) : bind_difference(state, select, terms);
  }
  scope.ranges.push_back({.fields = std::move(terms.fields), .shows_name = false});
  return plan;
}

}  // namespace firn::sql::binding
