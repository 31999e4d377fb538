// The syntax tree of a PL/pgSQL body. No name in it is resolved yet. Each embedded piece of SQL has been through the
// SQL parser; an expression is held as the SELECT of itself, which is what PL/pgSQL defines it to be.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "common/error.hpp"
#include "sql/binder/binder.hpp"
#include "sql/parser/parser.hpp"

namespace firn::sql::plpgsql {

using Expression = ParsedStatement;
inline constexpr std::string_view expression_prefix = "SELECT ";
inline std::string_view expression_text(const Expression& expression) {
  return expression.source.substr(expression_prefix.size());
}

// The parts of a dotted name. A parameter is "$1".
using Path = std::vector<std::string>;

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
  Path target;
  std::vector<Expression> subscripts;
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
  ParsedStatement query;
  Statements body;
};
struct ForCursor {
  struct Argument {
    std::string name;  // Empty if it is given by position.
    Expression value;
  };
  std::string record;
  std::string cursor;
  std::vector<Argument> arguments;
  Statements body;
};
struct ForEach {
  Path target;
  Expression array;
  Statements body;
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
  ParsedStatement query;
};

struct Raise {
  bool rethrow = false;  // RAISE alone.
  Severity severity = Severity::Error;
  std::optional<SqlState> state;
  std::string condition;              // As written: the message if there is no other.
  std::vector<std::string> pieces;    // The format, cut at each placeholder.
  std::vector<Expression> arguments;  // One between each two pieces.
  std::optional<Expression> errcode;
  std::optional<Expression> message;
  std::optional<Expression> detail;
  std::optional<Expression> hint;
};
struct Assert {
  Expression condition;
  std::optional<Expression> message;
};

// Any SQL statement, CALL and PERFORM among them.
struct RunSql {
  ParsedStatement statement;
  std::vector<Path> into;
  bool strict = false;
  bool perform = false;
};

struct GetDiagnostics {
  enum class Item : uint8_t { RowCount, SqlState, Message, Detail, Hint };
  std::vector<std::pair<Path, Item>> items;
};

struct EndTransaction {
  bool commit;
};

struct Statement {
  std::variant<Block, Assignment, Conditional, Loop, ForRange, ForQuery, ForCursor, ForEach, Exit, Return, ReturnNext,
               ReturnQuery, Raise, Assert, RunSql, GetDiagnostics, EndTransaction>
      node;
  std::string label;  // Of a block or loop.
};

struct Body {
  NameConflict conflict = NameConflict::Error;  // From #variable_conflict.
  Statement block;
  bool reads_row_count = false;
};

}  // namespace firn::sql::plpgsql
