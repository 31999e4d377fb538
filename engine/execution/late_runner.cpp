#include "engine/execution/late_runner.hpp"

#include <algorithm>
#include <charconv>

#include "codegen/runtime/call_level.hpp"
#include "common/types/record.hpp"
#include "engine/execution/query_runner.hpp"
#include "engine/session/session_state.hpp"
#include "sql/plpgsql/late_scope.hpp"

namespace firn::engine {
namespace {

using Late = sql::LateStatement;

// The number at the end of a command tag, or else 0.
uint64_t count_in_tag(std::string_view tag) {
  uint64_t count = 0;
  std::from_chars(tag.begin() + (tag.rfind(' ') + 1), tag.end(), count);
  return count;
}

std::string_view required_text(const Value& value, std::string_view what) {
  if (value.is_null) throw SqlError(SqlState::NullValueNotAllowed, "{} is null", what);
  return Text::view_of(value.datum);
}

void yield_value(Type type, Value value, RowBuffer& out) {
  out.reset({&type, 1});
  out.append(&value);
}

}  // namespace

void LateRunner::run(std::span<const Value> arguments, RowBuffer& out) {
  const std::span<const Value> operands = arguments.first(arguments.size() - late_.variables.size());
  std::string_view text = late_.text;
  if (late_.action == Late::Action::Execute) text = required_text(operands.back(), "the query string of EXECUTE");
  if (late_.action == Late::Action::Run || late_.action == Late::Action::Execute) {
    run_text(text, arguments.subspan(operands.size()));
  } else {
    use_cursor(operands);
  }

  if (late_.yield == Late::Yield::Count) {
    if (late_.refuses_rows && result_.columns) throw sql::no_destination();
    return yield_value({TypeId::Int8}, {{static_cast<int64_t>(count_)}}, out);
  }
  if (!result_.columns) {
    const bool has_into = late_.yield == Late::Yield::FirstRow || late_.fit == Late::Fit::Match;
    throw SqlError(has_into ? SqlState::SyntaxError : SqlState::InvalidCursorDefinition,
                   "the statement does not return rows");
  }
  if (late_.yield == Late::Yield::Cursor) return open_cursor(operands.front(), text, out);
  late_.yield == Late::Yield::FirstRow ? yield_first_row(out) : fit(result_.rows, out);
}

void LateRunner::run_text(std::string_view text, std::span<const Value> variables) {
  try {
    if (std::optional<ScannedText> scanned = scan_literals(text)) {
      sql::LateScope scope(late_, variables, session_.catalog->catalog);
      Statement statement(text, std::move(*scanned), scope.types());
      statement.scope = &scope;
      return run_statement(statement, scope.values());
    }
    for (sql::ParsedStatement& parsed : sql::parse(text)) {
      sql::LateScope scope(late_, variables, session_.catalog->catalog);
      Statement statement(std::move(parsed), scope.types());
      statement.scope = &scope;
      run_statement(statement, scope.values());
    }
  } catch (SqlError& error) {
    error.diagnostic().offset = -1;  // The client has not sent this text.
    throw;
  }
}

void LateRunner::run_statement(Statement& statement, std::span<const Value> parameters) {
  if (host_.procedure_control != nullptr) {
    host_.procedure_control->run_nested(late_, statement, parameters, result_);
    count_ = count_in_tag(result_.tag);
    return;
  }
  const codegen::CallLevel level(host_);
  const Plan& plan = host_.planner().plan(statement, parameters);
  if (!std::holds_alternative<sql::Query>(plan.bound.body))
    throw not_supported("this statement in a query session that has forked");
  result_.columns = plan.description.columns;
  count_ = plan.program->run(host_, program_parameters(&statement, parameters), result_.rows);
}

void LateRunner::use_cursor(std::span<const Value> operands) {
  const std::string_view name = required_text(operands[0], "the cursor variable");
  if (late_.action == Late::Action::Close) return session_.cursors.close(name);
  required_text(operands[1], "the cursor position");
  const sql::CursorMove move{late_.direction, operands[1].datum.low};
  count_ = late_.action == Late::Action::Move ? session_.cursors.move(name, move)
                                              : session_.cursors.fetch(name, move, result_);
}

void LateRunner::open_cursor(const Value& given_name, std::string_view text, RowBuffer& out) {
  const std::string name =
      given_name.is_null ? session_.cursors.make_name() : std::string(Text::view_of(given_name.datum));
  session_.cursors.open({.name = name,
                         .statement = std::string(text),
                         .scrollable = late_.scrolling != sql::Scrolling::NoScroll,
                         .created_at = session_.statement_start},
                        result_, pin_row_ids(session_, *result_.columns));
  yield_value({TypeId::Refcursor}, {Text(name).datum()}, out);
}

void LateRunner::yield_first_row(RowBuffer& out) {
  RowBuffer first(result_.rows.types(), Arena::Source::Scratch);
  if (!result_.rows.empty()) {
    first.append(result_.rows[0]);
  } else if (late_.fit == Late::Fit::Pack) {  // A record gets its shape even so.
    std::fill_n(first.append_uninitialized(), first.types().size(), Value::null());
  }
  RowBuffer fitted({}, Arena::Source::Scratch);
  fit(first, fitted);

  std::vector<Type> types{{TypeId::Int8}};
  std::vector<Value> row{{{static_cast<int64_t>(count_)}}};
  for (size_t i = 0; i < late_.types.size(); ++i) {
    types.push_back(late_.types[i]);
    row.push_back(fitted.empty() ? Value::null() : fitted[0][i]);
  }
  out.reset(types);
  out.append(row.data());
}

void LateRunner::pack(const RowBuffer& rows, RowBuffer& out) const {
  out.reset(late_.types);
  std::vector<record::Field> fields;
  for (const sql::OutputColumn& column : *result_.columns) fields.push_back({column.name, column.type.id, {}});
  for (const Value* row : rows.rows()) {
    for (size_t i = 0; i < fields.size(); ++i) fields[i].value = row[i];
    const Datum packed = record::make(fields, out.arena());
    *out.append_uninitialized() = {packed};
  }
}

void LateRunner::fit(const RowBuffer& rows, RowBuffer& out) {
  if (late_.fit == Late::Fit::Pack) return pack(rows, out);
  const std::span<const Type> types = rows.types();
  if (late_.fit == Late::Fit::Expression && types.size() != 1)
    throw SqlError(SqlState::SyntaxError, "query returned {} columns", types.size());
  if (late_.fit == Late::Fit::Match && !std::ranges::equal(types, late_.types, {}, &Type::id, &Type::id))
    throw sql::wrong_result_structure();

  const auto fits = [](Type given, Type wanted) { return given == wanted || Type{given.id} == wanted; };
  if (!rows.empty() && !std::ranges::equal(types, late_.types, fits)) {
    return host_.run_over(*host_.planner().conversion(types, late_.types)->program, rows, out);
  }
  out.reset(late_.types);
  for (const Value* row : rows.rows()) out.append(row);
}

}  // namespace firn::engine
