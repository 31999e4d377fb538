// A Printer writes a parse tree back as SQL, laid out as PostgreSQL does it: columns with their tables, literals with
// their types, and implicit casts spelled out. It learns those from the trace of a binder that has bound the tree. Its
// members are spread over this folder's files by topic, and throw 0A000 for a node that they do not know.
#pragma once

#include <string>
#include <vector>

#include "sql/binder/trace.hpp"

namespace firn::sql::printing {

// Stands for a line break until the text is finished, which tells it from one inside a literal.
inline constexpr char line_break = '\0';

// What decides whether an operand needs parentheses.
enum class Shape : uint8_t { Atom, Call, Sum, Product, Test, Quantified, Not, And, Or, Subquery };

struct Piece {
  std::string text;  // Without the parentheses that its shape may need.
  Shape shape = Shape::Atom;
};

struct PrintSource {
  const BindContext& stored;  // With the search path that the text was written for.
  const BindContext& shown;   // With the one that will read the result.
  Binder& binder;
  const BindTrace& trace;
  bool pretty = false;  // Parentheses only where they are needed.
  bool is_of_domain = false;
};

class Printer {
 public:
  explicit Printer(const PrintSource& source) : source_(source), trace_(source.trace) {}

  // `names` replace those of the outputs, if there are any.
  std::string query(const PgQuery__SelectStmt& select, std::span<const ColumnDef> names, bool shows_names = true);
  // Only the WHERE clause.
  std::string condition(const PgQuery__SelectStmt& select);
  // Without the implicit cast that its place may give it.
  std::string uncast(const Node* node) { return closed(bare(node)); }
  static std::string finish(std::string_view text);

 private:
  // A name that columns are reached through.
  struct Table {
    const Node* node;
    std::string name;
    const BindTrace::Range* range;
  };
  struct Output {
    std::string name;
    const Node* node;  // Null for a column that a star stands for.
    ExprPtr column;
  };
  static constexpr int clause_indent = 8;
  static constexpr int item_indent = 4;

  // expressions.cpp
  Piece bare(const Node* node);
  Piece coerced(const Node* node);
  std::string expression(const Node* node) { return closed(coerced(node)); }
  std::string expressions(Nodes nodes);
  std::string uncast(Nodes nodes, std::string_view separator);
  std::string unexpanded(const Node* node);
  std::string closed(const Piece& piece) const;
  std::string operand(const Piece& piece, bool stands_alone = false) const;
  const ExprPtr& bound(const Node* node) const;
  Piece column(const Node* node);
  std::string column_name(const Expr& column, std::string_view fallback) const;
  Piece conditional(const PgQuery__CaseExpr& node);
  Piece indirection(const PgQuery__AIndirection& node);
  Piece sublink(const PgQuery__SubLink& link);

  // values.cpp
  Piece literal(const Node* node, const ExprPtr& typed) const;
  Piece constant(Type type, const Value& value) const;
  Piece cast(const Piece& value, Type type) const;
  Piece written_cast(const Node* node);
  Piece converted(const Node* node, const ExprPtr& result);
  ExprPtr coercion_of(const Node* node) const;

  // operators.cpp
  Piece operation(const PgQuery__AExpr& node);
  Piece binary(std::string_view symbol, const Node* left, const Node* right);
  Piece comparison(std::string_view symbol, const Node* left, const Node* right);
  Piece compared(const Node* node, const ExprPtr& result);
  Piece in_list(const PgQuery__AExpr& node);
  Piece between(const PgQuery__AExpr& node);
  Piece connect(Shape shape, std::span<const Piece> terms) const;
  Piece negate(const Piece& term) const;

  // calls.cpp
  Piece call(const Node* node);
  std::string argument(const Node* call, size_t place);
  std::string aggregate_order(const PgQuery__FuncCall& call, std::span<const std::string> arguments);
  std::string function_name(const Node* node) const;
  std::optional<Piece> standard_call(const PgQuery__FuncCall& call);
  std::string window(const PgQuery__WindowDef& definition);
  std::string frame(const PgQuery__WindowDef& definition);

  // queries.cpp
  std::string line(std::string_view start) const;
  std::string clause(std::string_view keyword, int offset) const;
  std::string search_and_cycle(const PgQuery__CommonTableExpr& table);
  std::string with(const PgQuery__WithClause& with);
  std::string set_operation(const PgQuery__SelectStmt& select, std::span<const ColumnDef> names, bool shows_names);
  std::string select_body(const PgQuery__SelectStmt& select, std::span<const Output> outputs, bool shows_names);
  std::string select_list(std::span<const Output> outputs, bool shows_names);
  std::vector<Output> outputs_of(const PgQuery__SelectStmt& select) const;
  std::string key(const Node* node, std::span<const Output> outputs);
  std::string group_keys(Nodes nodes, std::span<const Output> outputs, bool are_sets = false);
  std::string sort_keys(Nodes nodes, std::span<const Output> outputs = {});
  std::string limits(const PgQuery__SelectStmt& select);

  // from.cpp
  void declare(const Node* item);
  std::string from_item(const Node* item);
  std::string join(const Node* item);
  std::string relation(const PgQuery__RangeVar& name) const;
  std::string column_definitions(Nodes columns) const;
  std::vector<std::string> column_names(const Node* item) const;
  std::string table_function(const PgQuery__RangeFunction& item);
  std::string alias(const Node* item, std::string_view own_name, bool lists_columns) const;
  std::string table_name(std::string_view written) const;

  const PrintSource& source_;
  const BindTrace& trace_;
  int indent_ = 0;
  std::vector<Table> tables_;  // Of all enclosing queries, the innermost last.
  std::vector<std::string_view> common_tables_;
  bool is_set_order_ = false;
};

std::string joined(std::span<const std::string> items, std::string_view separator = ", ");
std::string quoted_names(Nodes names);
std::string sort_direction(const PgQuery__SortBy& sort);
// With doubled quotes, and nothing else escaped.
std::string plain_literal(std::string_view text);

}  // namespace firn::sql::printing
