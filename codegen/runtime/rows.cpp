#include "codegen/runtime/rows.hpp"

#include <algorithm>

#include "codegen/host.hpp"
#include "codegen/program.hpp"
#include "common/types/record.hpp"

namespace firn::codegen::runtime {
namespace {

struct Rows final : SiteState, sql::RowSink {
  using Description = RowsSite;
  explicit Rows(const RowsSite& site) : buffer(site.types, Arena::Source::Scratch) {}

  void emit(const Value* row) override { buffer.append(row); }
  void release() override { buffer.clear(); }

  const RowList* list_of(const RowBuffer& rows) {
    list = RowList::of(rows.rows());
    return &list;
  }

  void fill_with_null_row() { std::fill_n(buffer.append_uninitialized(), buffer.types().size(), Value::null()); }

  // The buffer is emptied when the site runs again, but values that were read from it have to last longer.
  const RowList* publish(Frame& frame) {
    for (size_t column = 0; column < buffer.types().size(); ++column) {
      if (physical_of(buffer.types()[column]) != Physical::Varlen) continue;
      for (const Value* row : buffer.rows()) {
        auto& value = const_cast<Value&>(row[column]);
        if (!value.is_null) value.datum = Text::copy(frame.arena, Text::view_of(value.datum)).datum();
      }
    }
    return list_of(buffer);
  }

  RowBuffer buffer;
  RowList list;
};

void pack_row(Frame& frame, const RowsSite& site, RowBuffer& rows) {
  std::vector<record::Field> fields;
  for (size_t i = 0; !rows.empty() && i < rows.types().size(); ++i) {
    fields.push_back({site.routine->outputs[i].name, rows.types()[i].id, rows[0][i]});
  }
  const Value packed = rows.empty() ? Value::null() : Value{record::make(fields, frame.arena, site.types[0].id)};
  rows.reset(site.types);
  *rows.append_uninitialized() = packed;
}

bool any_null(auto arguments) {
  return std::ranges::any_of(arguments, [](const auto& argument) { return argument.is_null; });
}

}  // namespace

const RowList* rows_of_function(Frame& frame, SiteId site, const sql::Argument* arguments, uint32_t count) {
  const sql::Function& function = *frame.site<RowsSite>(site).function;
  Rows& rows = frame.state<Rows>(site);
  rows.buffer.clear();
  const sql::Call call{frame.arena, *frame.environment, {arguments, count}};
  const bool skipped = function.strict && any_null(call.arguments);
  if (function.kind == sql::Function::Kind::SetReturning) {
    if (!skipped) function.set_returning(call, rows);
  } else {
    const Value value = skipped ? Value::null() : function.scalar(call);
    rows.emit(&value);
  }
  return rows.publish(frame);
}

const RowList* rows_of_routine(Frame& frame, SiteId site, const Value* arguments, uint32_t count) {
  const sql::RoutineRef& routine = frame.site<RowsSite>(site).routine;
  Rows& rows = frame.state<Rows>(site);
  if (routine->strict && any_null(std::span(arguments, count))) {
    rows.buffer.clear();
  } else {
    if (--frame.until_poll < 0) poll(frame);
    frame.host->call(routine, arguments, rows.buffer);
  }
  if (frame.site<RowsSite>(site).packs_row) pack_row(frame, frame.site<RowsSite>(site), rows.buffer);
  if (!routine->returns_set && rows.buffer.empty()) rows.fill_with_null_row();
  return rows.publish(frame);
}

const RowList* rows_of_statement(Frame& frame, SiteId site, const Value* arguments, uint32_t count) {
  Rows& rows = frame.state<Rows>(site);
  frame.host->run_statement(*frame.site<RowsSite>(site).statement, {arguments, count}, rows.buffer);
  return rows.publish(frame);
}

const RowList* rows_of_transition(Frame& frame, SiteId site, bool of_new_rows) {
  return frame.state<Rows>(site).list_of(frame.host->transition_table(of_new_rows));
}

const RowList* rows_of_view(Frame& frame, SiteId site) {
  const auto& description = frame.site<RowsSite>(site);
  Rows& rows = frame.state<Rows>(site);
  if (description.reads_view_once && !rows.buffer.empty()) return &rows.list;
  rows.buffer.clear();
  frame.host->read_system_view(*description.view, rows.buffer);
  return description.reads_view_once ? rows.list_of(rows.buffer) : rows.publish(frame);
}

const RowList* rows_of_constants(Frame& frame, SiteId site) {
  return frame.state<Rows>(site).list_of(frame.site<RowsSite>(site).constants);
}

const RowList* rows_supplied(Frame& frame, SiteId site) {
  return frame.state<Rows>(site).list_of(*frame.host->supplied_rows);
}

}  // namespace firn::codegen::runtime
