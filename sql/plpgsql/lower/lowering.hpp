// Turns the syntax tree of a PL/pgSQL body into steps. The members are defined by topic in the files beside this one.
#pragma once

#include "sql/plpgsql/lower/emitter.hpp"
#include "sql/statement.hpp"

namespace firn::sql::plpgsql {

class Lowering {
 public:
  // `trigger` is null unless the routine runs as one.
  Lowering(Emitter& out, const Body& body, const TriggerCall* trigger);
  void run();

 private:
  // A block or loop that EXIT or CONTINUE can name.
  struct Exitable {
    std::string label;
    LabelId id;
    bool is_loop;
    ExprPtr open_cursor;  // The name of one that has to be closed when the loop is left.
  };
  // What INTO or a loop names: a record, or a list of scalars. Of a record with known fields, both are set.
  struct Targets {
    Record* record = nullptr;
    std::vector<Scalar> scalars;
  };
  // A query whose columns have been fitted to the first of the variables that are to take them.
  struct Delivery {
    Query query;
    Targets targets;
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
  bool may_end_transaction() const;
  void lower(const EndTransaction& end);

  // declarations.cpp
  Type resolve(const TypeSpec& type);
  Type resolve_type_of(const Path& path);
  const CatalogObject* find_relation(std::span<const std::string> path);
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
  // `start_round` emits what comes before the body.
  void loop_over(Delivery rows, const Statements& body, const std::string& label,
                 const std::function<void()>& start_round = {});

  // cursors.cpp
  Scalar cursor_variable(const Path& path);
  // Calls `use` with the cursor's parameters in scope.
  void with_arguments(const CursorDeclaration& cursor, std::span<const CursorArgument> arguments,
                      const std::function<void()>& use);
  void lower(const OpenCursor& open);
  void lower(const FetchCursor& fetch);
  void lower(const CloseCursor& close);
  void close_cursor(const ExprPtr& name);
  // Those of the loops from this one among `exitables_` inwards.
  void close_loop_cursors(size_t outermost);
  void loop_with_open_cursor(const ForCursor& loop, const std::string& label);

  // triggers.cpp
  void start_trigger();
  void declare_trigger_variables();
  void return_from_trigger(const Expression& value);

  // assignments.cpp
  Entry target(const Path& path);
  Scalar scalar_target(const Path& path);
  void lower(const Assignment& assignment);
  void assign_part(const Scalar& whole, const Assignment& assignment);
  Targets targets_of(const std::vector<Path>& paths);
  // Those that a late statement has to yield for the targets.
  std::pair<LateStatement::Fit, std::vector<Type>> late_shape(Targets& targets);
  Delivery deliver(const Sql& sql, Targets targets);
  // Returns the variables that the query's columns go to, and emits what has to follow each row.
  std::vector<VariableIndex> receive(const Delivery& delivery);
  void store(const Targets& targets, std::span<const ExprPtr> values);

  // statements.cpp
  void lower(const RunSql& sql);
  void lower_late(const RunSql& sql);
  void lower_call(const ParsedStatement& statement);
  std::vector<Entry> call_targets(std::span<const Node* const> arguments);
  void note_row_count(const ExprPtr& count, bool sets_found);

  // results.cpp
  void lower(const Return& statement);
  void lower(const ReturnNext& statement);
  void lower(const ReturnQuery& statement);
  void yield_value(const Expression& value);
  void yield_out_parameters();
  void emit_plain_return();

  // messages.cpp
  void lower(const Raise& raise);
  ExprPtr printed(const Expression& expression);
  ExprPtr formatted(const Raise& raise);
  ExprPtr raise_option(const std::optional<Expression>& option);
  void lower(const Assert& assertion);
  void lower(const GetDiagnostics& get);
  // As in step::Block::error.
  VariableIndex caught_error(std::string_view statement) const;

  Emitter& out_;
  Variables& variables_;
  Binder& binder_;
  const Body& body_;
  const TriggerCall* trigger_;
  VariableIndex found_ = 0;
  std::optional<VariableIndex> row_count_;
  std::vector<Exitable> exitables_;
  std::optional<VariableIndex> caught_;
  // How many of these enclose the statement at hand.
  uint32_t guarded_blocks_ = 0;
  uint32_t query_loops_ = 0;
};

}  // namespace firn::sql::plpgsql
