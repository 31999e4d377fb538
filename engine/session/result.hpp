#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/types/row_buffer.hpp"
#include "engine/session/result_file.hpp"
#include "sql/copy_options.hpp"
#include "sql/plan/output_column.hpp"

namespace firn::engine {

// What a statement gives its client. Reusing one saves allocations.
struct Result {
  std::string tag;                                                // "INSERT 0 1".
  std::shared_ptr<const std::vector<sql::OutputColumn>> columns;  // Null if the statement returns no rows.
  bool binary = false;                                            // It is from a BINARY cursor.
  RowBuffer rows{{}, Arena::Source::Scratch};                     // With a file, only the last ones.
  // COPY TO: the format in which to send `rows`. COPY FROM: that of the input, which has `columns`.
  std::shared_ptr<const sql::CopyOptions> copy;
  std::string copy_table;       // COPY FROM: for the context of errors.
  bool may_be_partial = false;  // Its reader can take Progress::HasRows.
  bool is_partial = false;      // The statement has paused, and will add more rows.

  // Lets a large result go on to a file. Read it with next_row() then.
  void allow_file(const ResultFile::Place& place) {
    if (!file_) file_ = std::make_unique<ResultFile>(place);
    rows.set_overflow(file_.get());
  }
  bool has_been_read() const { return rows_read_ > 0; }
  int64_t waiting_bytes() const { return file_->unread_bytes(); }
  size_t rows_left() const { return rows_in_file() + (is_partial ? 0 : rows.size()) - rows_read_; }
  // Each row once, in their order. It is valid until the next call.
  const Value* next_row() {
    const size_t in_file = rows_in_file();
    if (rows_read_ >= in_file) return rows[rows_read_++ - in_file];
    if (rows_read_ == piece_end_) {
      file_->read_piece(piece_);
      piece_end_ += piece_.size();
    }
    return piece_[piece_.size() - (piece_end_ - rows_read_++)];
  }

  void clear() {
    tag.clear();
    columns.reset();
    rows.clear();
    copy = nullptr;
    binary = false;
    if (piece_end_ > 0) piece_.clear();
    rows_read_ = piece_end_ = 0;
  }

 private:
  size_t rows_in_file() const { return file_ ? file_->row_count() : 0; }

  std::unique_ptr<ResultFile> file_;
  RowBuffer piece_{{}, Arena::Source::Scratch};
  size_t piece_end_ = 0;
  size_t rows_read_ = 0;
};

}  // namespace firn::engine
