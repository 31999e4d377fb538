#include "codegen/translate.hpp"

#include "codegen/expr/expression.hpp"
#include "codegen/operators/produce.hpp"
#include "codegen/operators/row_source.hpp"

namespace firn::codegen {

std::unique_ptr<Program> translate(const sql::Query& query, const sql::ColumnTable& columns, Linker& linker,
                                   const TranslationOptions& options) {
  Emitter e(columns, &linker, options);
  const bool counts = query.command != sql::Query::Command::Select && !query.returns_rows;
  const Var row_count(e.b(), 0);
  const auto consume = [&] {
    if (counts) row_count.set(row_count.peek() + 1);
    if (query.returns_rows) e.call<&runtime::emit_row>(ValueArray(e.b(), column_values(e, query.columns)).address());
  };
  produce_statement(e, *query.root, {sql::ColumnSet(query.columns), e.may_parallelize() && !counts, consume});
  if (counts) e.call<&runtime::set_row_count>(row_count.peek());

  std::vector<Type> types;
  for (const sql::ColumnId id : query.columns) types.push_back(columns.type(id));
  return e.finish(std::move(types));
}

std::unique_ptr<Program> translate_row_test(const sql::Expr& condition, std::span<const sql::ColumnId> row,
                                            std::span<const Type> types) {
  const sql::ColumnTable no_columns;
  Emitter e(no_columns, nullptr, {});
  const sql::ColumnSet used = sql::used_columns(condition);
  const Var matches(e.b(), 0);
  for_each_row(e, e.call<&runtime::rows_supplied>(e.add_site<RowsSite>().id), [&](Word values) {
    for (size_t i = 0; i < row.size(); ++i) {
      if (used.contains(row[i])) e.bind(row[i], load_value(e.b(), values, i, types[i]));
    }
    when_true(e, condition, [&] { matches.set(matches.peek() + 1); });
  });
  e.call<&runtime::set_row_count>(matches.peek());
  return e.finish({});
}

}  // namespace firn::codegen
