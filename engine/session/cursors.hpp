// One session's cursors. A cursor's query has run to its end when it opens, so a cursor is rows and a position: it
// holds no token or lock. As in PostgreSQL, rolling back closes the cursors that were opened since, but takes
// back no move and no CLOSE. Only an attempt that is to run again does that.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/types/row_buffer.hpp"
#include "sql/plan/cursor_move.hpp"
#include "sql/plan/output_column.hpp"

namespace firn::engine {

struct Result;

struct SessionState;

// While it lasts, no row moves to another id and no deleted row's id is given to another.
using RowIdPin = std::shared_ptr<const void>;

// Null if these outputs of a cursor's query have no row id that the transaction could use. Call it before the query
// runs, or while its tokens are still held.
RowIdPin pin_row_ids(SessionState& session, std::span<const sql::OutputColumn> outputs);

class Cursors {
 public:
  struct Declaration {
    std::string name;
    std::string statement;
    bool hold = false;
    bool binary = false;
    bool scrollable = true;
    int64_t created_at = 0;  // As a timestamptz.
  };
  struct Contents : Declaration {
    std::shared_ptr<const std::vector<sql::OutputColumn>> columns;
    std::vector<sql::RowKeyPart> row_keys;  // The rows have these after their columns.
    RowIdPin pin;
    RowBuffer rows;
  };
  struct Cursor {
    std::shared_ptr<const Contents> contents;
    uint64_t serial;
    int64_t position = 0;  // Rows count from 1, and one more than the last is the end.
  };

  // Throws 42P03 if the name is taken.
  void open(Declaration declaration, const Result& result, RowIdPin pin);
  // A name that is not taken.
  std::string make_name();
  // Null if there is none.
  const Contents* find(std::string_view name) const;
  std::span<const Cursor> all() const { return cursors_; }
  // These throw 34000 if there is no such cursor. Both return how many rows they passed.
  uint64_t fetch(std::string_view name, sql::CursorMove move, Result& result);
  uint64_t move(std::string_view name, sql::CursorMove move);
  void close(std::string_view name);
  void close_all();
  // As sql::Inspector::current_key().
  Value current_key(std::string_view name, sql::RowKeyPart part) const;

  uint64_t mark() const { return next_serial_; }
  void rollback_to(uint64_t mark);
  void end_transaction(bool committed) {
    if (!cursors_.empty()) close_with_transaction(committed);
    keep();
  }

  // undo() goes back to the last keep().
  void keep() { kept_.reset(); }
  void undo();

 private:
  std::vector<Cursor>& to_change();
  size_t position_of(std::string_view name) const;
  Cursor& cursor_named(std::string_view name);
  void close_with_transaction(bool committed);

  std::vector<Cursor> cursors_;
  std::optional<std::vector<Cursor>> kept_;  // If they have changed since.
  uint64_t next_serial_ = 0;
  uint64_t committed_ = 0;  // Cursors before this serial belong to earlier transactions.
  uint64_t names_made_ = 0;
};

}  // namespace firn::engine
