// Turns the syntax tree of a PL/pgSQL body into steps. The members are defined by topic in the files beside this one.
#pragma once

#include "sql/plpgsql/lower/emitter.hpp"

namespace firn::sql::plpgsql {

class Lowering {
 public:
  Lowering(Emitter& out, const Body& body);
  void run();

 private:
  // A block or loop that EXIT or CONTINUE can name.
  struct Exitable {
    std::string label;
    LabelId id;
    bool is_loop;
  };
  // The variables of an exception handler.
  struct CaughtError {
    VariableIndex sqlstate;
    VariableIndex message;
    VariableIndex detail;
    VariableIndex hint;
  };
  // A query whose columns have been fitted to the first of the variables that are to take them.
  struct Delivery {
    Query query;
    std::vector<Scalar> targets;
  };

  // blocks.cpp
  void lower(const Statements& statements);
  void lower(const Statement& statement);
  Steps nested(const Statements& statements);
  // Lowers the statements inside something that EXIT can leave.
  void lower_within(Exitable exitable, const Statements& statements);
  void lower(const Block& block, const std::string& label);
  void add_handlers(const Block& block, const std::string& label, step::Block& step);
  void lower(const Conditional& conditional);
  ExprPtr condition(const Expression& expression);
  void lower(const Exit& exit);
  void lower(const EndTransaction& end);

  // declarations.cpp
  struct DeclaredType {
    std::optional<Type> scalar;
    std::optional<std::vector<OutputColumn>> fields;  // Neither is set for `record`.
  };
  DeclaredType resolve(const TypeSpec& type);
  DeclaredType resolve_type_of(const Path& path);
  std::optional<std::vector<OutputColumn>> relation_columns(std::span<const std::string> path);
  void declare(const VariableDeclaration& variable);
  void declare(const AliasDeclaration& alias);
  void declare(const CursorDeclaration& cursor);

  // loops.cpp
  void lower(const Loop& loop, const std::string& label);
  void lower(const ForRange& loop, const std::string& label);
  VariableIndex loop_bound(const Expression& bound, std::string_view what);
  void lower(const ForQuery& loop, const std::string& label);
  void lower(const ForCursor& loop, const std::string& label);
  void lower(const ForEach& loop, const std::string& label);
  void loop_over(Delivery rows, const Statements& body, const std::string& label);

  // assignments.cpp
  Entry target(const Path& path);
  Scalar scalar_target(const Path& path);
  void lower(const Assignment& assignment);
  void assign_element(const Scalar& array, const Assignment& assignment);
  // The fields of a record, a row constructor or a function's result; nothing for NULL.
  std::optional<std::vector<NamedExpr>> evaluate_row(const Expression& expression);
  void assign_row(Record& record, const std::optional<std::vector<NamedExpr>>& row);
  Delivery deliver(const ParsedStatement& statement, const std::vector<Path>& targets);
  // Returns the variables that the query's columns go to, and emits what has to follow each row.
  std::vector<VariableIndex> receive(const Delivery& delivery);
  void lower(const RunSql& sql);
  void lower_call(const PgQuery__CallStmt& call);

  // results.cpp
  void lower(const Return& statement);
  void lower(const ReturnNext& statement);
  void lower(const ReturnQuery& statement);
  void yield_value(const Expression& value);
  void emit_plain_return();

  // messages.cpp
  void lower(const Raise& raise);
  ExprPtr printed(const Expression& expression);
  ExprPtr formatted(const Raise& raise);
  ExprPtr raise_option(const std::optional<Expression>& option, std::string_view name);
  void lower(const Assert& assertion);
  void lower(const GetDiagnostics& get);
  const CaughtError& caught_error(std::string_view statement) const;

  Emitter& out_;
  Variables& variables_;
  Binder& binder_;
  const Body& body_;
  Variables::Scope implicit_names_;
  VariableIndex found_;
  std::optional<VariableIndex> row_count_;
  std::vector<Exitable> exitables_;
  std::optional<CaughtError> caught_;
};

}  // namespace firn::sql::plpgsql
