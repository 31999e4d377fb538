// The syntax tree of a PL/pgSQL body. No name in it is resolved yet. Each embedded piece of SQL has been through the
// SQL parser; an expression is held as the SELECT of itself, which is what PL/pgSQL defines it to be.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "common/error.hpp"
#include "sql/binder/binder.hpp"
#include "sql/parser/parser.hpp"
#include "sql/plan/cursor_move.hpp"

namespace firn::sql::plpgsql {

using Expression = ParsedStatement;
inline constexpr std::string_view expression_prefix = "SELECT ";
inline std::string_view expression_text(const Expression& expression) {
  return expression.source.substr(expression_prefix.size());
}

// The parts of a dotted name. A parameter is "$1".
using Path = std::vector<std::string>;

// EXECUTE with its USING clause.
struct DynamicSql {
  Expression text;
  std::vector<Expression> arguments;
};

using Sql = std::variant<ParsedStatement, DynamicSql>;

struct Statement;
using Statements = std::vector<Statement>;

struct TypeSpec {
  enum class Kind : uint8_t { Named, TypeOf, RowTypeOf };
  Kind kind = Kind::Named;
  Path path;        // Before %TYPE or %ROWTYPE.
  Expression cast;  // Named: NULL cast to the type.
};

struct VariableDeclaration {
  std::string name;
  TypeSpec type;
  bool constant = false;
  bool not_null = false;
  std::optional<Expression> initial;
};
struct AliasDeclaration {
  std::string name;
  Path original;
};
struct CursorDeclaration {
  std::string name;
  std::vector<VariableDeclaration> parameters;
  ParsedStatement query;
  Scrolling scrolling = Scrolling::Unspecified;
};
using Declaration = std::variant<VariableDeclaration, AliasDeclaration, CursorDeclaration>;

struct Block {
  struct Handler {
    std::vector<SqlState> states;  // Empty for OTHERS.
    Statements body;
  };
  std::vector<Declaration> declarations;
  Statements body;
  std::vector<Handler> handlers;
};

struct Assignment {
  // [lower], [lower:upper] or .field
  struct Selector {
    std::string field;
    bool is_slice = false;
    std::optional<Expression> lower;
    std::optional<Expression> upper;
  };

  Path target;
  std::vector<Selector> selectors;
  Expression value;
};

// IF, and CASE with or without an operand.
struct Conditional {
  struct Branch {
    Expression test;  // With an operand: the list of values to compare it with.
    Statements body;
  };
  std::optional<Expression> operand;
  std::vector<Branch> branches;
  std::optional<Statements> otherwise;  // A CASE without one fails if no branch is taken.
};

// LOOP, and WHILE.
struct Loop {
  std::optional<Expression> condition;
  Statements body;
};
struct ForRange {
  std::string counter;
  bool reverse = false;
  Expression first;
  Expression last;
  std::optional<Expression> step;
  Statements body;
};
struct ForQuery {
  std::vector<Path> targets;
  Sql query;
  Statements body;
};
struct CursorArgument {
  std::string name;  // Empty if it is given by position.
  Expression value;
};

struct ForCursor {
  std::string record;
  std::string cursor;
  std::vector<CursorArgument> arguments;
  Statements body;
  bool body_names_cursor = false;
};

struct ForEach {
  std::vector<Path> targets;
  int32_t slice = 0;
  Expression array;
  Statements body;
};

struct OpenCursor {
  Path cursor;
  Scrolling scrolling = Scrolling::Unspecified;
  std::optional<Sql> query;  // None for a bound cursor.
  std::vector<CursorArgument> arguments;
};

// FETCH, and MOVE, which has no targets.
struct FetchCursor {
  CursorMove move;
  std::optional<Expression> count;  // In place of the one in `move`.
  Path cursor;
  std::vector<Path> into;
};

struct CloseCursor {
  Path cursor;
};

// EXIT and CONTINUE.
struct Exit {
  bool next_round = false;
  std::string label;
  std::optional<Expression> condition;
};

struct Return {
  std::optional<Expression> value;
};
struct ReturnNext {
  std::optional<Expression> value;
};
struct ReturnQuery {
  Sql query;
};

struct Raise {
  bool rethrow = false;  // RAISE alone.
  Severity severity = Severity::Error;
  std::optional<SqlState> state;
  std::string condition;              // As written: the message if there is no other.
  std::vector<std::string> pieces;    // The format, cut at each placeholder.
  std::vector<Expression> arguments;  // One between each two pieces.
  std::string repeated;               // An option that is given twice, which is an error only when it is reached.
  std::optional<Expression> errcode;
  std::array<std::optional<Expression>, std::size(diagnostic_texts)> texts;
};
struct Assert {
  Expression condition;
  std::optional<Expression> message;
};

// Any SQL statement, CALL and PERFORM among them.
struct RunSql {
  Sql statement;
  std::vector<Path> into;
  bool strict = false;
  bool perform = false;
};

struct GetDiagnostics {
  struct Item {
    enum class Kind : uint8_t { RowCount, Context, SqlState, Text };

    Kind kind;
    std::string Diagnostic::* text = nullptr;
  };

  std::vector<std::pair<Path, Item>> items;
};

// Its place in diagnostic_texts.
inline uint32_t text_index(std::string Diagnostic::* text) {
  return static_cast<uint32_t>(std::ranges::find(diagnostic_texts, text) - std::begin(diagnostic_texts));
}

struct EndTransaction {
  bool commit;
  bool chain = false;
};

struct Statement {
  std::variant<Block, Assignment, Conditional, Loop, ForRange, ForQuery, ForCursor, ForEach, Exit, Return, ReturnNext,
               ReturnQuery, Raise, Assert, RunSql, GetDiagnostics, EndTransaction, OpenCursor, FetchCursor, CloseCursor>
      node;
  std::string label;  // Of a block or loop.
};

struct Body {
  NameConflict conflict = NameConflict::Error;  // From #variable_conflict.
  Statement block;
  bool reads_row_count = false;
};

}  // namespace firn::sql::plpgsql
