#include "engine/session/cursors.hpp"

#include <algorithm>

#include "common/error.hpp"
#include "engine/services.hpp"
#include "engine/session/result.hpp"
#include "engine/session/session_state.hpp"

namespace firn::engine {
namespace {

// `count` rows from `first` on, going by `step`.
struct Passage {
  int64_t first;
  int64_t count;
  int64_t step = 1;
};

Passage advance(Cursors::Cursor& cursor, sql::CursorMove move, bool reads_rows) {
  using enum sql::CursorMove::Direction;
  const auto end = static_cast<int64_t>(cursor.contents->rows.size()) + 1;
  const int64_t from = cursor.position;
  const int64_t count = std::clamp(move.count, -end, end);
  const int64_t distance = move.direction == Backward ? -count : count;
  const int64_t to = std::clamp<int64_t>(move.direction != Absolute ? from + distance
                                         : count < 0                ? end + count
                                                                    : count,
                                         0, end);
  const int64_t on_row = to > 0 && to < end ? 1 : 0;

  const bool reads_again = to == from && on_row == 1 && (reads_rows || move.direction == Absolute);
  if (!cursor.contents->scrollable && (distance < 0 || to < from || reads_again)) {
    throw SqlError(SqlState::ObjectNotInPrerequisiteState, "cursor can only scan forward")
        .hint("Declare it with SCROLL to move backward.");
  }
  cursor.position = to;
  if (move.direction == Absolute || move.direction == Relative || to == from) return {to, on_row};
  const int64_t step = to > from ? 1 : -1;
  return {from + step, (to - from) * step - 1 + on_row, step};
}

}  // namespace

RowIdPin pin_row_ids(SessionState& session, std::span<const sql::OutputColumn> outputs) {
  const auto is_row_id = [](const sql::OutputColumn& output) {
    return output.row_key && output.row_key->column == sql::RowKeyPart::row_id;
  };
  if (session.settings.values().transaction_read_only || std::ranges::none_of(outputs, is_row_id)) return nullptr;
  return session.services.store.pin_row_ids();
}

std::vector<Cursors::Cursor>& Cursors::to_change() {
  if (!kept_) kept_ = cursors_;
  return cursors_;
}

void Cursors::undo() {
  if (kept_) cursors_ = std::move(*kept_);
  keep();
}

const Cursors::Contents* Cursors::find(std::string_view name) const {
  const auto found =
      std::ranges::find_if(cursors_, [&](const Cursor& cursor) { return cursor.contents->name == name; });
  return found == cursors_.end() ? nullptr : found->contents.get();
}

size_t Cursors::position_of(std::string_view name) const {
  const auto found =
      std::ranges::find_if(cursors_, [&](const Cursor& cursor) { return cursor.contents->name == name; });
  if (found == cursors_.end()) throw SqlError(SqlState::InvalidCursorName, "cursor \"{}\" does not exist", name);
  return found - cursors_.begin();
}

Cursors::Cursor& Cursors::cursor_named(std::string_view name) { return to_change()[position_of(name)]; }

Value Cursors::current_key(std::string_view name, sql::RowKeyPart part) const {
  const Cursor& cursor = cursors_[position_of(name)];
  const Contents& contents = *cursor.contents;
  const auto found = std::ranges::find(contents.row_keys, part);
  if (found == contents.row_keys.end()) {
    throw SqlError(SqlState::InvalidCursorState, "cursor \"{}\" is not a simply updatable scan of this table", name)
        .hint("Declare it FOR UPDATE, and read the table only once.");
  }
  if (cursor.position < 1 || std::cmp_greater(cursor.position, contents.rows.size()))
    throw SqlError(SqlState::InvalidCursorState, "cursor \"{}\" is not positioned on a row", name);
  return contents.rows[cursor.position - 1][contents.columns->size() + (found - contents.row_keys.begin())];
}

void Cursors::open(Declaration declaration, const Result& result, RowIdPin pin) {
  if (find(declaration.name) != nullptr)
    throw SqlError(SqlState::DuplicateCursor, "cursor \"{}\" already exists", declaration.name);
  auto contents = std::make_shared<Contents>(std::move(declaration));
  std::vector<sql::OutputColumn> columns;
  for (const sql::OutputColumn& output : *result.columns)
    output.row_key ? contents->row_keys.push_back(*output.row_key) : columns.push_back(output);
  contents->columns = std::make_shared<const std::vector<sql::OutputColumn>>(std::move(columns));
  contents->pin = std::move(pin);
  // The result's memory is pooled for queries, and a fork does not inherit it.
  contents->rows.reset(result.rows.types());
  for (const Value* row : result.rows.rows()) contents->rows.append(row);
  to_change().push_back({std::move(contents), next_serial_++});
}

std::string Cursors::make_name() {
  while (true) {
    std::string name = fmt::format("<unnamed portal {}>", ++names_made_);
    if (find(name) == nullptr) return name;
  }
}

uint64_t Cursors::fetch(std::string_view name, sql::CursorMove move, Result& result) {
  Cursor& cursor = cursor_named(name);
  const Contents& contents = *cursor.contents;
  const Passage passage = advance(cursor, move, true);
  result.columns = contents.columns;
  result.binary = contents.binary;
  result.rows.reset(contents.rows.types().first(contents.columns->size()));
  for (int64_t i = 0; i < passage.count; ++i) result.rows.append(contents.rows[passage.first + i * passage.step - 1]);
  return passage.count;
}

uint64_t Cursors::move(std::string_view name, sql::CursorMove move) {
  return advance(cursor_named(name), move, false).count;
}

void Cursors::close(std::string_view name) {
  const Cursor& cursor = cursor_named(name);
  cursors_.erase(cursors_.begin() + (&cursor - cursors_.data()));
}

void Cursors::close_all() { to_change().clear(); }

void Cursors::rollback_to(uint64_t mark) {
  if (mark != next_serial_) std::erase_if(to_change(), [&](const Cursor& cursor) { return cursor.serial >= mark; });
}

void Cursors::close_with_transaction(bool committed) {
  std::erase_if(cursors_, [&](const Cursor& cursor) {
    return cursor.serial >= committed_ && !(committed && cursor.contents->hold);
  });
  committed_ = next_serial_;
}

}  // namespace firn::engine
