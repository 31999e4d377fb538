#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/types/row_buffer.hpp"
#include "sql/copy_options.hpp"
#include "sql/plan/output_column.hpp"

namespace firn::engine {

// What a statement gives its client. Reusing one saves allocations.
struct Result {
  std::string tag;                                                // "INSERT 0 1".
  std::shared_ptr<const std::vector<sql::OutputColumn>> columns;  // Null if the statement returns no rows.
  RowBuffer rows{{}, Arena::Source::Scratch};
  bool binary = false;  // It is from a BINARY cursor.
  // COPY TO: the format in which to send `rows`. COPY FROM: that of the input, which has `columns`.
  std::shared_ptr<const sql::CopyOptions> copy;
  std::string copy_table;  // COPY FROM: for the context of errors.

  void clear() {
    tag.clear();
    columns.reset();
    rows.clear();
    copy = nullptr;
    binary = false;
  }
};

}  // namespace firn::engine
