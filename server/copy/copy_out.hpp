// One COPY TO: formats a result line by line, for the client or for a file on the server.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "engine/session/result.hpp"
#include "server/copy/copy_file.hpp"
#include "server/encoding/wire_values.hpp"
#include "sql/copy_options.hpp"
#include "sql/plan/output_column.hpp"

namespace firn::server {

class CopyOut {
 public:
  CopyOut(engine::Result& result, WireValues& values);

  // Of a partial result: for now.
  bool at_end() const {
    return !header_pending_ && result_.rows_left() == 0 && (result_.is_partial || !trailer_pending_);
  }
  // The header, a row, or the binary format's trailer.
  void append_line(std::string& out);
  void write_piece_to_file();

 private:
  void append_binary_line(std::string& out);
  void append_text_line(std::string& out);
  void protect_field(std::string& out, size_t start, bool force_quote);

  const sql::CopyOptions& options_;
  std::span<const sql::OutputColumn> columns_;
  engine::Result& result_;
  WireValues& values_;
  std::optional<Transcoder> transcoder_;
  std::optional<CopyFile> file_;
  std::array<bool, 256> is_special_{};  // Characters that a field cannot hold as they are.
  bool header_pending_;
  bool trailer_pending_;
  std::string field_;
  std::string file_piece_;
};

}  // namespace firn::server
