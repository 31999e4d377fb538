// A Binder resolves the names and types in parse trees and turns them into plans. One Binder serves one statement or
// one routine, whose columns it adds to one ColumnTable; it stays usable after it has thrown. It changes no catalog.
#pragma once

#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sql/binder/bind_context.hpp"
#include "sql/binder/clause.hpp"
#include "sql/parser/nodes.hpp"
#include "sql/plan/routine.hpp"

namespace firn::sql {

// Each allows the casts of those before it. Procedural is PL/pgSQL's: an assignment cast, or else one through text.
enum class Coercion : uint8_t { Implicit, Assignment, Procedural, Explicit };

struct NamedExpr {
  std::string name;
  ExprPtr expr;
};

// Supplies the variables of a routine. Each function returns nothing if there is no such variable, and may throw.
class VariableResolver {
 public:
  // `x`, `rec.f`, `label.x` or `label.rec.f`.
  virtual ExprPtr variable(std::span<const std::string_view> names) = 0;
  // The fields for `rec.*`; `names` is without the star.
  virtual std::optional<std::vector<NamedExpr>> fields(std::span<const std::string_view> names) = 0;
  // $number, counted from 1.
  virtual ExprPtr parameter(int32_t number) = 0;
  virtual const TransitionTable* relation(std::string_view) const { return nullptr; }
  virtual NameConflict conflict() const = 0;

 protected:
  ~VariableResolver() = default;
};

// A table's row as an expression sees it.
struct TableRow {
  const TableDef& table;
  std::span<const ColumnId> columns;  // By position.
};

struct BindTrace;

namespace binding {
struct State;
}

class Binder {
 public:
  Binder(const BindContext& context, ColumnTable& columns);
  ~Binder();

  const BindContext& context() const;
  ColumnTable& columns();

  // Allows $n. The type of one that is Unknown or not listed is inferred from its use.
  void declare_parameters(std::span<const Type> types);
  // Throws 42P18 if a type is still open.
  std::vector<Type> parameter_types() const;
  // Null for none. The resolver has to outlive its use.
  void set_variables(VariableResolver* variables);
  // Records what each node is bound to. The trace has to outlive the binding.
  void set_trace(BindTrace* trace);
  // Makes constants record their offsets in `source`, from which the nodes to be bound were parsed.
  void track_literals(std::string_view source);

  // Whether bind_query() takes this node: SELECT (but not SELECT INTO), VALUES, INSERT, UPDATE, DELETE, MERGE or CALL.
  static bool is_query(const Node& node);
  // The INTO clause of a SELECT is left to the caller.
  Query bind_query(const Node& node);
  // Casts the leading outputs to `types`; an untyped literal among them is read as its type and not as text.
  Query bind_query(const Node& node, std::span<const Type> types, Coercion coercion);
  // Adds the outputs that WHERE CURRENT OF needs.
  Query bind_cursor_query(const Node& node);
  // The result has type Unknown if it is an untyped literal or parameter: pass it to coerce().
  ExprPtr bind_expression(const Node& node, const Clause& clause = clause::expression, const TableRow* row = nullptr);
  // The same for stored text. Errors carry no position.
  ExprPtr bind_expression(std::string_view sql, const Clause& clause = clause::expression,
                          const TableRow* row = nullptr);
  // What INSERT stores in the column if it is given no value.
  ExprPtr bind_default(const ColumnDef& column);
  // A call of a built-in function or operator, chosen among its overloads.
  ExprPtr call(std::string_view name, std::vector<ExprPtr> arguments);
  // Of a composite type, the fields are cast to its attributes.
  ExprPtr make_row(std::span<const NamedExpr> fields, Type type);
  // What `column<selectors> = value` stores in an UPDATE, given the column's value.
  ExprPtr assign_part(const ColumnDef& column, ExprPtr whole, Nodes selectors, ExprPtr value);
  ExprPtr compare(Comparison comparison, ExprPtr left, ExprPtr right);
  // Which routine a CALL runs. Entry i of `outputs` is the argument written for RoutineDef::outputs[i], or null.
  struct ProcedureCall {
    Query query;
    std::vector<const Node*> outputs;
  };
  ProcedureCall bind_call(const PgQuery__CallStmt& call);

  // `table.column%TYPE` too, and `variable%TYPE` if there is a resolver. The serial types are the caller's.
  Type resolve_type(const PgQuery__TypeName& name);
  // Checks the name of the database, if there is one.
  QualifiedName qualified_name(const PgQuery__RangeVar& name) const;
  // Throws 42P01, or 42809 for a relation that is no table.
  TableRef find_table(const PgQuery__RangeVar& name);

  // Fits the value to the modifier of `type` too. Throws 42846 if there is no such cast; try_coerce() returns null.
  ExprPtr coerce(ExprPtr expr, Type type, Coercion coercion);
  ExprPtr try_coerce(ExprPtr expr, Type type, Coercion coercion);
  // An assignment cast, or 42804 naming the column.
  ExprPtr coerce_to_column(ExprPtr expr, const ColumnDef& column);
  // Casts the first types.size() outputs.
  void cast_outputs(Query& query, std::span<const Type> types, Coercion coercion);

  // SELECT * FROM table.
  Query scan(const TableRef& table);
  // Inserts the outputs of `source` into the columns at `positions`, with assignment casts, defaults and checks. Like
  // COPY, it accepts values for identity columns.
  Query insert(const TableRef& table, std::span<const ColumnPosition> positions, Query source);

  // The tables, views, sequences and routines that were named so far, without those that only a view names.
  const std::set<ObjectId>& used_objects() const;
  // Whether a literal such as 'now' was evaluated.
  bool reads_clock() const;

 private:
  std::unique_ptr<binding::State> state_;
};

}  // namespace firn::sql
