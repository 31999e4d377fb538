// What the readers of COPY FROM share: where the rows go, and how an error says where it was found.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/error.hpp"
#include "common/types/row_buffer.hpp"
#include "sql/copy_options.hpp"
#include "sql/plan/output_column.hpp"

namespace firn::server {

struct CopyTarget {
  const sql::CopyOptions& options;
  std::string_view table;
  std::span<const sql::OutputColumn> columns;

  // Contexts in PostgreSQL's form, which tools parse: COPY t, line 3, column c: "value".
  std::string line_context(uint64_t line) const;
  std::string line_context(uint64_t line, std::string_view text) const;
  std::string column_context(uint64_t line, size_t column) const;
  std::string column_context(uint64_t line, size_t column, std::string_view text) const;
};

// Turns the bytes of one format into rows. The pieces may be cut anywhere.
class RowReader {
 public:
  virtual ~RowReader() = default;

  virtual void feed(std::string_view piece, RowBuffer& rows) = 0;
  virtual void finish(RowBuffer& rows, std::vector<Diagnostic>& notices) = 0;
  // Where the next row starts, from 1.
  virtual uint64_t line() const = 0;
};

}  // namespace firn::server
