// The way into sql/: turns a parsed statement into what the engine has to do. Binding changes nothing.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "sql/binder/bind_context.hpp"
#include "sql/copy_options.hpp"
#include "sql/isolation_level.hpp"
#include "sql/parser/parser.hpp"
#include "sql/plan/cursor_move.hpp"
#include "sql/plan/routine.hpp"

namespace firn::sql {

struct TransactionModes {
  std::optional<IsolationLevel> isolation;
  std::optional<bool> read_only;
  std::optional<bool> deferrable;
};

namespace statement {

struct Transaction {
  enum class Action : uint8_t {
    Begin,
    Start,
    Commit,
    Rollback,
    Savepoint,
    Release,
    RollbackTo,
    SetModes,
    SetDefaultModes
  };
  Action action;
  TransactionModes modes;
  std::string savepoint;
  bool chain = false;
};
struct Set {
  std::string name;                  // Empty for RESET ALL.
  std::optional<std::string> value;  // Nothing for DEFAULT and RESET. A list is joined as SHOW prints it.
  bool local = false;
  bool is_reset = false;
};
struct Show {
  std::string name;
};
struct Explain {
  Query query;
  bool analyze = false;
  bool costs = true;
  bool json = false;
  bool code = false;  // EXPLAIN (CODE): print the IR too.
};
// `query` inserts SuppliedRows with the listed columns.
struct CopyFrom {
  Query query;
  std::string table_name;
  std::vector<OutputColumn> columns;
  CopyOptions options;
};
struct CopyTo {
  Query query;
  CopyOptions options;
};
// Run it with apply_ddl().
struct Ddl {};
struct Do {
  RoutineRef routine;  // A procedure that is in no catalog.
};
struct Vacuum {
  std::vector<TableRef> tables;  // All of them if the statement names none.
  bool vacuum = true;            // Else ANALYZE alone.
  bool freeze = false;
  bool analyze = false;
};
struct Checkpoint {};
struct CreateDatabase {
  std::string name;
  std::string owner;  // Empty for the current role.
  bool allows_connections = true;
  int32_t connection_limit = -1;
};
struct DropDatabase {
  std::string name;
  bool if_exists = false;
  bool force = false;
};
struct Listen {
  bool starts;
  std::string channel;  // Empty for UNLISTEN *.
};
struct Notify {
  std::string channel;
  std::string payload;
};
struct LockTables {
  std::vector<TableRef> tables;
  uint8_t mode;  // PostgreSQL's, from 1 (ACCESS SHARE) to 8 (ACCESS EXCLUSIVE).
  bool no_wait = false;
};
struct Prepare {
  std::string name;
  std::vector<Type> parameters;
  ParsedStatement statement;
};
// Bind the arguments with bind_arguments().
struct Execute {
  std::string name;
};
struct Deallocate {
  std::string name;  // Empty for ALL.
};
struct DeclareCursor {
  std::string name;
  Query query;
  bool hold;
  bool binary;
  bool scrollable;
};

struct Fetch {
  std::string cursor;
  CursorMove move;
  bool only_moves;
};

struct CloseCursor {
  std::string name;  // Empty for ALL.
};

struct SetConstraints {
  std::vector<std::string> names;  // Empty for ALL.
  bool deferred;
};
struct Discard {
  bool all;  // PLANS, SEQUENCES and TEMP otherwise.
  std::string tag;
};

}  // namespace statement

using StatementBody =
    std::variant<Query, statement::Transaction, statement::Set, statement::Show, statement::Explain,
                 statement::CopyFrom, statement::CopyTo, statement::Ddl, statement::Do, statement::Vacuum,
                 statement::Checkpoint, statement::CreateDatabase, statement::DropDatabase, statement::Listen,
                 statement::Notify, statement::LockTables, statement::Prepare, statement::Execute,
                 statement::Deallocate, statement::DeclareCursor, statement::Fetch, statement::CloseCursor,
                 statement::Discard, statement::SetConstraints>;

struct BoundStatement {
  StatementBody body;
  ColumnTable columns;
  std::vector<Type> parameters;  // As declared, or inferred where Unknown or missing.
  bool reads_clock = false;      // A literal such as 'now' was evaluated, so the result must not be cached.
};

BoundStatement bind_statement(const ParsedStatement& parsed, std::span<const Type> declared_parameters,
                              const BindContext& context);

// Whether it is COMMIT, ROLLBACK or ROLLBACK TO: all that a failed transaction accepts.
bool leaves_failed_transaction(const ParsedStatement& parsed);

// For EXECUTE: a Query that yields the one row of arguments, cast to `types`.
BoundStatement bind_arguments(const ParsedStatement& execute, std::span<const Type> types, const BindContext& context);

// A statement in the body that does not bind becomes a step that raises its error when it is reached.
// It binds late if it has to, whatever is asked for.
Routine bind_routine(const RoutineRef& definition, const BindContext& context, Binding binding = Binding::Early);

enum class TriggerEvent : uint8_t { Insert, Update, Delete, Truncate };

struct TriggerCall {
  TableRef table;
  const TriggerDef& trigger;
  TriggerEvent event;
};

// For each row, the routine's parameters are the old row and then the new one. Before a row it yields the row to go on
// with, which has no columns for DELETE, or nothing to skip it.
Routine bind_trigger(const TriggerCall& call, const RoutineDef& function, const BindContext& context, Binding binding);

// A Query over supplied rows that casts their columns as PL/pgSQL assigns, and drops or adds some at the end.
BoundStatement bind_conversion(std::span<const Type> from, std::span<const Type> to, const BindContext& context);

}  // namespace firn::sql
