// The way into codegen/: turns plans into programs. A program refers to its plan only through Parts::counted.
#pragma once

#include <memory>

#include "sql/plan/query.hpp"

namespace firn::sql {
struct Routine;
}

namespace firn::codegen {

class Linker;
class Program;

struct TranslationOptions {
  bool parallel = false;        // The query writes nothing and calls nothing volatile.
  bool hot_from_start = false;  // Ask for machine code at the first run.
  bool count_rows = false;
  bool probe_early = true;
};

std::unique_ptr<Program> translate(const sql::Query& query, const sql::ColumnTable& columns, Linker& linker,
                                   const TranslationOptions& options);
// Its parameters are the routine's IN parameters, and its result the rows that the routine yields.
std::unique_ptr<Program> translate(const sql::Routine& routine, Linker& linker);

// Program::run() returns how many of the host's supplied rows satisfy the condition. `row` names their values.
std::unique_ptr<Program> translate_row_test(const sql::Expr& condition, std::span<const sql::ColumnId> row,
                                            std::span<const Type> types);

}  // namespace firn::codegen
