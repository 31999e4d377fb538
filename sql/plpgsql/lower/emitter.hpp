// What the lowering of both languages shares: it binds expressions and queries over a routine's variables and appends
// steps to the list that is being built. The members are defined in emitter.cpp, rows.cpp and late_calls.cpp.
#pragma once

#include <functional>

#include "sql/catalog/routine_types.hpp"
#include "sql/plpgsql/lower/variables.hpp"

namespace firn::sql::plpgsql {

ExprPtr text_constant(std::string_view text);
ExprPtr null_of(Type type);
ExprPtr is_null(ExprPtr value);
ExprPtr negation(ExprPtr condition);
step::Raise raise_step(const Diagnostic& error);
// The items of a SELECT that has no other clause; none for any other statement.
std::vector<const Node*> bare_select_list(const ParsedStatement& statement);
// The variable that an expression consists of; empty if it is anything else.
Path path_of(const Node* node);

// A row that is being assigned or returned.
struct RowValue {
  std::vector<NamedExpr> fields;
  ExprPtr present;  // Unless it is TRUE, the row as a whole is NULL, and so are the fields.
  ExprPtr width;    // How many fields it has, if that is known only at run time.
};

struct LateCall {
  LateStatement statement;
  std::vector<ExprPtr> arguments;
};

struct LateRow {
  ExprPtr count;
  std::vector<ExprPtr> values;
};

class Emitter {
 public:
  // `routine` has only its definition and binding so far. Its inputs get variables, but no names.
  Emitter(Routine& routine, const BindContext& context);

  void declare_parameters();

  Routine& routine() { return routine_; }
  const RoutineDef& definition() const { return *routine_.definition; }
  Binder& binder() { return binder_; }
  Variables& variables() { return variables_; }
  // The OUT and INOUT parameters of a PL/pgSQL routine.
  const std::vector<Entry>& out_parameters() const { return out_parameters_; }
  bool returns_void() const;
  // Whether its result is `record`, with no columns declared.
  bool returns_any_record() const;
  LabelId new_label() { return LabelId{next_label_++}; }

  void emit(Step step) { steps_->push_back(std::move(step)); }
  // Returns the steps that `build` emits.
  Steps collect(const std::function<void()>& build);
  // If `build` fails to bind, a step that raises its error takes the place of those that it emitted.
  void deferring_errors(const std::function<void()>& build);
  void emit_if(ExprPtr condition, const std::function<void()>& then);
  void emit_error(const Diagnostic& error) { emit({raise_step(error)}); }
  void emit_error_if(ExprPtr condition, const SqlError& error);
  // Ends a call with NULL, or with PL/pgSQL's void value.
  void emit_empty_return();

  // The value of an expression, cast to `type`. If it needs a query, steps that run that come first.
  ExprPtr evaluate(const Expression& expression, Type type);
  // The same with its own type, in a new variable.
  Scalar evaluate(const Expression& expression);
  // Null if the expression needs a query, has to be bound late, or does not bind.
  ExprPtr try_bind_plain(const Expression& expression);
  ExprPtr try_bind_plain(const Node& expression);
  ExprPtr convert(ExprPtr value, Type type);
  // Keeps the value in a new variable.
  VariableIndex keep(ExprPtr value);
  void assign(const Scalar& target, ExprPtr value);
  // Emits what has to follow a change to the variable.
  void settle(const Scalar& target);

  // Only in a routine that binds early.
  Query bind_query(const ParsedStatement& statement, std::span<const Type> types = {},
                   Coercion coercion = Coercion::Procedural);
  // Emits a loop that adds the query's rows to the result. Their columns have the result's types, unless `reshape`.
  void yield_rows(Query query, bool reshape, std::optional<VariableIndex> found = std::nullopt,
                  std::optional<VariableIndex> row_count = std::nullopt);

  std::vector<Type> result_types() const;
  std::vector<VariableIndex> add_variables(const Query& query);
  std::vector<ExprPtr> read_all(std::span<const VariableIndex> indexes) const;

  // rows.cpp
  // A Record if the type is a row type. It has no name in any scope yet.
  Entry add_variable(const std::string& name, Type type);
  // `shape` has the columns that the row is wanted with, if they are known.
  RowValue evaluate_row(const Expression& expression, Type type, const std::vector<ColumnDef>* shape);
  RowValue unpack(ExprPtr row, const std::vector<ColumnDef>* shape);
  // The shape of a record that was declared with a row type, else null.
  const std::vector<ColumnDef>* shape_of(const Record& record) const;
  void assign(Record& record, const RowValue& row);
  void assign(const Entry& target, ExprPtr value);
  void assign(const Entry& target, const Expression& value);
  // Adds the row to the result, whose columns it has to match. A NULL row counts only in a set.
  void yield(const RowValue& row);
  // Packs the columns into the result's one record, or unpacks their one record into its columns.
  void yield_reshaped(std::span<const OutputColumn> columns, std::span<const VariableIndex> values);

  // late_calls.cpp
  // Whether it cannot be compiled with the routine. The routine then binds late.
  bool is_late(const Sql& sql) const;
  LateCall late_call(const Sql& sql);
  LateCall late_call(LateStatement::Action action, std::vector<ExprPtr> operands) const;
  // Both fit the statement's columns to `types`.
  Query late_rows(LateCall call, LateStatement::Fit fit, std::vector<Type> types);
  LateRow late_row(LateCall call, LateStatement::Fit fit, std::vector<Type> types);
  // Returns the row count, or the name of the cursor.
  ExprPtr run_late(LateCall call);

 private:
  Query late_query(LateCall call, std::span<const Type> columns);
  ExprPtr evaluate_late(const Expression& expression, LateStatement::Fit fit, Type type);
  ExprPtr evaluate_early(const Expression& expression);

  Routine& routine_;
  Binder binder_;
  Variables variables_;
  std::vector<Entry> out_parameters_;
  Steps* steps_;
  uint32_t next_label_ = 0;
};

}  // namespace firn::sql::plpgsql
