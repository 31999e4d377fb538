// What the lowering of both languages shares: it binds expressions and queries over a routine's variables and appends
// steps to the list that is being built.
#pragma once

#include <functional>

#include "sql/plpgsql/lower/variables.hpp"

namespace firn::sql::plpgsql {

ExprPtr text_constant(std::string_view text);
ExprPtr null_of(Type type);
ExprPtr is_null(ExprPtr value);
ExprPtr negation(ExprPtr condition);
step::Raise raise_step(const Diagnostic& error);

// The items of a SELECT that has no other clause; none for any other statement.
std::vector<const Node*> bare_select_list(const ParsedStatement& statement);

class Emitter {
 public:
  // Declares the parameters. `routine` has only its definition so far.
  Emitter(Routine& routine, const BindContext& context);

  const RoutineDef& definition() const { return *routine_.definition; }
  Binder& binder() { return binder_; }
  Variables& variables() { return variables_; }
  // The OUT and INOUT parameters of a PL/pgSQL routine.
  const std::vector<VariableIndex>& out_parameters() const { return out_parameters_; }
  bool returns_void() const;
  LabelId new_label() { return LabelId{next_label_++}; }

  void emit(Step step) { steps_->push_back(std::move(step)); }
  // Returns the steps that `build` emits.
  Steps collect(const std::function<void()>& build);
  // If `build` fails to bind, a step that raises its error takes the place of those that it emitted.
  void deferring_errors(const std::function<void()>& build);
  void emit_if(ExprPtr condition, const std::function<void()>& then);
  void emit_error(const Diagnostic& error) { emit({raise_step(error)}); }
  void emit_error_if(ExprPtr condition, const SqlError& error);
  // Ends a call with NULLs, or with PL/pgSQL's void value.
  void emit_empty_return();

  // The value of an expression, cast to `type` if one is given. If it needs a query, steps that run that come first.
  ExprPtr evaluate(const Expression& expression, std::optional<Type> type = std::nullopt);
  // Null if the expression needs a query, or does not bind.
  ExprPtr try_bind_plain(const Expression& expression);
  // Keeps the value in a new variable.
  VariableIndex keep(ExprPtr value);
  void assign(const Scalar& target, ExprPtr value);
  void check_not_null(const Scalar& target);

  // Throws 0A000 for a statement that is no query.
  Query bind_query(const ParsedStatement& statement, std::span<const Type> types = {},
                   Coercion coercion = Coercion::Procedural);
  // Emits a loop that adds the query's rows, which have the result's types, to the result.
  void yield_rows(Query query, std::optional<VariableIndex> found = std::nullopt,
                  std::optional<VariableIndex> row_count = std::nullopt);
  std::vector<Type> result_types() const;
  std::vector<VariableIndex> add_variables(const Query& query);
  std::vector<ExprPtr> read_all(std::span<const VariableIndex> indexes) const;
  void increment(VariableIndex counter);

 private:
  void declare_parameters();
  void return_on_null_input();

  Routine& routine_;
  Variables variables_;
  Variables::Scope outermost_;
  Binder binder_;
  std::vector<VariableIndex> out_parameters_;
  Steps* steps_;
  uint32_t next_label_ = 0;
};

}  // namespace firn::sql::plpgsql
