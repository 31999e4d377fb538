// OPEN, FETCH, MOVE and CLOSE. Cursors live in the session, so each of them is a late statement.
#include <algorithm>

#include "sql/plpgsql/lower/lowering.hpp"

namespace firn::sql::plpgsql {

namespace {

// The argument for each of the cursor's parameters.
std::vector<const Expression*> match_arguments(const CursorDeclaration& cursor,
                                               std::span<const CursorArgument> arguments) {
  std::vector<const Expression*> values(cursor.parameters.size());
  for (size_t i = 0; i < arguments.size(); ++i) {
    const auto named = std::ranges::find(cursor.parameters, arguments[i].name, &VariableDeclaration::name);
    const size_t position = arguments[i].name.empty() ? i : named - cursor.parameters.begin();
    if (position < values.size()) values[position] = &arguments[i].value;
  }
  if (arguments.size() != values.size() || std::ranges::count(values, nullptr) > 0) {
    throw DefinitionError(SqlState::SyntaxError, "the arguments do not match those of cursor \"{}\"", cursor.name);
  }
  return values;
}

}  // namespace

Scalar Lowering::cursor_variable(const Path& path) {
  const std::optional<Entry> entry = variables_.find(path);
  if (!entry) throw DefinitionError(SqlState::SyntaxError, "\"{}\" is not a known variable", path.back());
  const auto* scalar = std::get_if<Scalar>(&*entry);
  if (scalar && variables_.type(scalar->index).id == TypeId::Refcursor) return *scalar;
  throw DefinitionError(SqlState::DatatypeMismatch, "variable \"{}\" must be of type cursor or refcursor", path.back());
}

void Lowering::with_arguments(const CursorDeclaration& cursor, std::span<const CursorArgument> arguments,
                              const std::function<void()>& use) {
  const std::vector<const Expression*> values = match_arguments(cursor, arguments);
  std::vector<Entry> parameters;
  for (size_t i = 0; i < values.size(); ++i) {
    parameters.push_back(out_.add_variable(cursor.parameters[i].name, resolve(cursor.parameters[i].type)));
    out_.assign(parameters.back(), *values[i]);
  }
  const Variables::Scope scope(variables_, cursor.name);
  for (size_t i = 0; i < values.size(); ++i) variables_.declare(cursor.parameters[i].name, parameters[i]);
  use();
}

void Lowering::lower(const OpenCursor& open) {
  const Scalar variable = cursor_variable(open.cursor);
  if (open.query.has_value() == (variable.cursor != nullptr)) {
    throw DefinitionError(SqlState::SyntaxError, "cursor \"{}\" needs exactly one query", variable.name);
  }
  LateCall call;
  if (open.query) {
    call = out_.late_call(*open.query);
  } else {
    with_arguments(*variable.cursor, open.arguments, [&] { call = out_.late_call(variable.cursor->query); });
  }
  const ExprPtr name = variables_.read(variable.index);
  if (variable.constant) {
    out_.emit_error_if(is_null(name),
                       SqlError(SqlState::ErrorInAssignment, "variable \"{}\" is declared CONSTANT", variable.name));
  }
  call.statement.yield = LateStatement::Yield::Cursor;
  call.statement.scrolling = open.query ? open.scrolling : variable.cursor->scrolling;
  call.arguments.insert(call.arguments.begin(), name);
  out_.assign(variable, out_.run_late(std::move(call)));
}

void Lowering::lower(const FetchCursor& fetch) {
  const ExprPtr name = variables_.read(cursor_variable(fetch.cursor).index);
  const ExprPtr count = fetch.count ? out_.convert(out_.evaluate(*fetch.count, {TypeId::Int4}), {TypeId::Int8})
                                    : make_integer(TypeId::Int8, fetch.move.count);
  LateCall call =
      out_.late_call(fetch.into.empty() ? LateStatement::Action::Move : LateStatement::Action::Fetch, {name, count});
  call.statement.direction = fetch.move.direction;
  if (fetch.into.empty()) return note_row_count(out_.run_late(std::move(call)), true);
  Targets targets = targets_of(fetch.into);
  auto [fit, types] = late_shape(targets);
  const LateRow row = out_.late_row(std::move(call), fit, std::move(types));
  store(targets, row.values);
  note_row_count(row.count, true);
}

void Lowering::lower(const CloseCursor& close) { close_cursor(variables_.read(cursor_variable(close.cursor).index)); }

void Lowering::close_cursor(const ExprPtr& name) {
  out_.run_late(out_.late_call(LateStatement::Action::Close, {name}));
}

void Lowering::close_loop_cursors(size_t outermost) {
  for (const Exitable& exitable : std::span(exitables_).subspan(outermost)) {
    if (exitable.open_cursor) close_cursor(exitable.open_cursor);
  }
}

// Slower than a loop over the query, but the body can move the cursor and change the row that it is on.
void Lowering::loop_with_open_cursor(const ForCursor& loop, const std::string& label) {
  const Path cursor{loop.cursor};
  const Scalar variable = cursor_variable(cursor);
  const ExprPtr given_name = variables_.read(out_.keep(variables_.read(variable.index)));
  lower(OpenCursor{.cursor = cursor, .arguments = loop.arguments});
  const ExprPtr name = variables_.read(out_.keep(variables_.read(variable.index)));
  const VariableIndex has_run = out_.keep(make_bool(false));

  const Variables::Scope scope(variables_, label, true);
  Record& record = variables_.add_record(loop.record);
  variables_.declare(loop.record, &record);
  step::Loop step{out_.new_label()};
  step.body = out_.collect([&] {
    LateCall fetch = out_.late_call(LateStatement::Action::Fetch, {name, make_integer(TypeId::Int8, 1)});
    Targets targets{&record};
    auto [fit, types] = late_shape(targets);
    const LateRow row = out_.late_row(std::move(fetch), fit, std::move(types));
    out_.emit_if(make_compare(Comparison::Equal, row.count, make_integer(TypeId::Int8, 0)),
                 [&] { out_.emit({step::Jump{step.label}}); });
    store(targets, row.values);
    out_.emit({step::Assign{has_run, make_bool(true)}});
    lower_within({label, step.label, true, name}, loop.body);
  });
  out_.emit({std::move(step)});
  close_cursor(name);
  out_.emit({step::Assign{variable.index, given_name}});
  out_.emit({step::Assign{found_, variables_.read(has_run)}});
}

}  // namespace firn::sql::plpgsql
