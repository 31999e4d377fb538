#include "sql/statement.hpp"

#include "common/error.hpp"
#include "sql/binder/binder.hpp"
#include "sql/binder/prepared.hpp"
#include "sql/utility/utility.hpp"

namespace firn::sql {

BoundStatement bind_statement(const ParsedStatement& parsed, std::span<const Type> declared_parameters,
                              const BindContext& context) {
  BoundStatement bound;
  Binder binder(context, bound.columns);
  binder.declare_parameters(declared_parameters);
  if (Binder::is_query(*parsed.node)) {
    binder.track_literals(parsed.source);
    bound.body = context.is_for_cursor ? binder.bind_cursor_query(*parsed.node) : binder.bind_query(*parsed.node);
  } else {
    bound.body = bind_utility(parsed, binder);
  }
  bound.parameters = binder.parameter_types();
  bound.reads_clock = binder.reads_clock();
  return bound;
}

bool leaves_failed_transaction(const ParsedStatement& parsed) {
  if (parsed.node->node_case != PG_QUERY__NODE__NODE_TRANSACTION_STMT) return false;
  const PgQuery__TransactionStmtKind kind = parsed.node->transaction_stmt->kind;
  return kind == PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_COMMIT ||
         kind == PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_ROLLBACK ||
         kind == PG_QUERY__TRANSACTION_STMT_KIND__TRANS_STMT_ROLLBACK_TO;
}

BoundStatement bind_arguments(const ParsedStatement& execute, std::span<const Type> types, const BindContext& context) {
  BoundStatement bound;
  Binder binder(context, bound.columns);
  Query query;
  std::vector<ExprPtr> row = bind_execute_arguments(binder, *execute.node->execute_stmt, types);
  for (const Type type : types) {
    query.outputs.push_back({fmt::format("${}", query.columns.size() + 1), type});
    query.columns.push_back(bound.columns.add(type, query.outputs.back().name));
  }
  query.root = make_operator(Values{query.columns, {std::move(row)}});
  bound.body = std::move(query);
  bound.reads_clock = binder.reads_clock();
  return bound;
}

BoundStatement bind_conversion(std::span<const Type> from, std::span<const Type> to, const BindContext& context) {
  BoundStatement bound;
  Binder binder(context, bound.columns);
  FunctionScan rows{FunctionScan::SuppliedRows::Batch};
  for (const Type type : from) rows.columns.push_back(bound.columns.add(type, "given"));
  Query query;
  Map casts;
  for (size_t i = 0; i < to.size(); ++i) {
    ExprPtr value = i < from.size() ? bound.columns.ref(rows.columns[i]) : make_constant({to[i].id}, Value::null());
    query.columns.push_back(bound.columns.add(to[i], "converted"));
    query.outputs.push_back({"converted", to[i]});
    casts.definitions.push_back({query.columns.back(), binder.coerce(std::move(value), to[i], Coercion::Procedural)});
  }
  query.root = make_operator(std::move(casts), make_operator(std::move(rows)));
  bound.body = std::move(query);
  return bound;
}

}  // namespace firn::sql
