#include "codegen/operators/row_source.hpp"

#include <algorithm>

#include "codegen/operators/buffer.hpp"
#include "codegen/operators/vector_reader.hpp"
#include "codegen/runtime/cached_rows.hpp"
#include "common/assert.hpp"
#include "common/overloaded.hpp"

namespace firn::codegen {
namespace {

Emitter::NewSite<RowsSite> add_rows_site(Emitter& e, std::span<const sql::ColumnId> columns) {
  const auto added = e.add_site<RowsSite>();
  for (const sql::ColumnId id : columns) added.site.types.push_back(e.type(id));
  return added;
}

bool all_constant(const sql::Values& node) {
  const auto is_constant = [](const sql::ExprPtr& expr) { return expr->as<sql::Constant>() != nullptr; };
  return std::ranges::all_of(node.rows, [&](const auto& row) { return std::ranges::all_of(row, is_constant); });
}

Word constant_rows(Emitter& e, const sql::Values& node) {
  auto [id, site] = add_rows_site(e, node.columns);
  site.constants.reset(site.types);
  std::vector<Value> values;
  for (const auto& row : node.rows) {
    values.clear();
    for (const sql::ExprPtr& expr : row) values.push_back(expr->as<sql::Constant>()->value);
    site.constants.append(values.data());
  }
  return e.call<&runtime::rows_of_constants>(id);
}

void bind_row(Emitter& e, const sql::Values& node, const std::vector<sql::ExprPtr>& row) {
  for (size_t i = 0; i < row.size(); ++i) e.bind(node.columns[i], evaluate(e, *row[i]));
}

Word function_rows(Emitter& e, const sql::FunctionScan& node, std::span<const SqlValue> values) {
  const auto added = add_rows_site(e, node.columns);
  const ValueArray arguments(e.b(), values);
  return std::visit(
      Overloaded{
          [&](const sql::Function* function) {
            added.site.function = function;
            return e.call<&runtime::rows_of_function>(added.id, arguments.address(), node.arguments.size());
          },
          [&](const sql::RoutineRef& routine) {
            added.site.routine = routine;
            return e.call<&runtime::rows_of_routine>(added.id, arguments.address(), node.arguments.size());
          },
          [&](const sql::SystemViewDef* view) {
            added.site.view = view;
            added.site.reads_view_once = !e.in_routine();
            return e.call<&runtime::rows_of_view>(added.id);
          },
          [&](const sql::LateStatementRef& statement) {
            added.site.statement = statement;
            return e.call<&runtime::rows_of_statement>(added.id, arguments.address(), node.arguments.size());
          },
          [](const sql::FunctionScan::CachedRows&) -> Word { FIRN_UNREACHABLE(); },
          [&](sql::FunctionScan::SuppliedRows rows) {
            using enum sql::FunctionScan::SuppliedRows;
            if (rows == Batch) return e.call<&runtime::rows_supplied>(added.id);
            return e.call<&runtime::rows_of_transition>(added.id, rows == NewTable);
          },
      },
      node.source);
}

bool is_series(const sql::FunctionScan& node) {
  const auto* function = std::get_if<const sql::Function*>(&node.source);
  return function != nullptr && (*function)->intrinsic == sql::Intrinsic::Series;
}

// Counts instead of listing, so that a long series needs no memory and can be left early.
void produce_series(Emitter& e, const sql::FunctionScan& node, std::span<const SqlValue> arguments,
                    FunctionRef<void()> consume) {
  Builder& b = e.b();
  Word any_null = 0;
  for (const SqlValue& argument : arguments) any_null = any_null | argument.is_null;
  const Var value(b, arguments[0].low);
  const Word stop = Var(b, arguments[1].low).peek();
  const Word step = arguments.size() > 2 ? Var(b, arguments[2].low).peek() : 1;
  b.when(!any_null, [&] {
    b.rarely(step == 0, [&] { function_rows(e, node, arguments); });  // The body raises the error.
    b.loop([&](Label done) {
      b.jump_if(select(step<0, value.peek() < stop, value.peek()> stop), done);
      e.poll();
      e.nested([&] {
        e.bind(node.columns.front(), SqlValue::integer(arguments[0].type.id, value.get()));
        consume();
      });
      b.jump_rarely_if(apply(ir::Opcode::AddOverflows, value.peek(), step), done);
      value.set(value.peek() + step);
    });
  });
}

void produce_cached(Emitter& e, const sql::FunctionScan& node, const sql::FunctionScan::CachedRows& cached,
                    const Sink& sink) {
  const auto added = e.add_site<CachedRowsSite>();
  added.site.shared = false;
  added.site.source = cached.number;
  std::vector<CachedRowsSite::Column>& columns = added.site.columns;
  for (uint32_t number = 0; number < node.columns.size(); ++number) {
    if (sink.required.contains(node.columns[number])) columns.push_back({number, e.type(node.columns[number])});
  }
  e.for_morsels(e.call<&runtime::cached_morsel_count>(added.id), sink.parallel, [&](Word first, Word end) {
    Builder& b = e.b();
    const Word vectors = e.call<&runtime::cached_vectors>(added.id);
    b.count(first, end, 1, [&](Word morsel) {
      const Word rows = e.call<&runtime::cached_morsel>(added.id, morsel);
      e.poll(rows);
      std::vector<VectorReader> readers;
      for (const auto& column : columns) readers.emplace_back(b, vectors, readers.size(), column.type, true);
      b.count(0, rows, 1, [&](Word row) {
        for (size_t i = 0; i < columns.size(); ++i) e.bind(node.columns[columns[i].number], readers[i].at(b, row));
        e.nested(sink.consume);
      });
    });
  });
}

}  // namespace

void for_each_row(Emitter& e, Word list, FunctionRef<void(Word)> body) {
  Builder& b = e.b();
  const Word end = b.load(list, offsetof(RowList, end));
  b.count(b.load(list, offsetof(RowList, begin)), end, sizeof(Value*), [&](Word position) {
    e.poll();
    // Sorted rows lie all over memory.
    const Word ahead = position + 12 * sizeof(Value*);
    if (e.may_parallelize()) b.prefetch(b.load(select(ahead < end, ahead, position)));
    e.nested([&] { body(b.load(position)); });
  });
}

void produce_rows(Emitter& e, Word list, std::span<const sql::ColumnId> columns, const Sink& sink,
                  const sql::ColumnSet& never_null) {
  for_each_row(e, list, [&](Word values) {
    for (size_t i = 0; i < columns.size(); ++i) {
      const sql::ColumnId id = columns[i];
      if (sink.required.contains(id)) e.bind(id, load_value(e.b(), values, i, e.type(id), !never_null.contains(id)));
    }
    sink.consume();
  });
}

void produce(Emitter& e, const sql::Operator&, const sql::Values& node, const Sink& sink) {
  if (node.rows.size() == 1) {
    bind_row(e, node, node.rows.front());
    e.nested(sink.consume);
  } else if (all_constant(node)) {
    produce_rows(e, constant_rows(e, node), node.columns, sink);
  } else {
    Buffer buffer(e, sql::ColumnSet(node.columns), {}, false);
    for (const auto& row : node.rows) {
      bind_row(e, node, row);
      buffer.add_row();
    }
    buffer.seal();
    buffer.for_each(false, sink.consume);
  }
}

void produce(Emitter& e, const sql::Operator& op, const sql::FunctionScan& node, const Sink& sink) {
  if (const auto* cached = sql::cached_rows_of(op)) return produce_cached(e, node, *cached, sink);
  const Var ordinal(e.b(), 0);
  const auto consume = [&] {
    if (node.ordinality) {
      ordinal.set(ordinal.peek() + 1);
      e.bind(*node.ordinality, SqlValue::integer(TypeId::Int8, ordinal.peek()));
    }
    sink.consume();
  };
  const std::vector<SqlValue> arguments = evaluate_all(e, node.arguments);
  if (is_series(node)) return produce_series(e, node, arguments, consume);
  produce_rows(e, function_rows(e, node, arguments), node.columns, {sink.required, false, consume});
}

}  // namespace firn::codegen
