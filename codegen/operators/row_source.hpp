// Loops over rows of Values that the runtime holds.
#pragma once

#include "codegen/operators/produce.hpp"
#include "codegen/runtime/rows.hpp"

namespace firn::codegen {

// `list` is the address of a RowList.
void for_each_row(Emitter& e, Word list, FunctionRef<void(Word values)> body);
// Binds those of `columns` that the sink requires, which are the values of each row, and has it consume them.
void produce_rows(Emitter& e, Word list, std::span<const sql::ColumnId> columns, const Sink& sink,
                  const sql::ColumnSet& never_null = {});

}  // namespace firn::codegen
