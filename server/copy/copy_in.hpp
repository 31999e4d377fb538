// One COPY FROM: turns the client's data, or a file on the server, into batches of rows, a bounded piece at a time.
#pragma once

#include <memory>
#include <optional>

#include "server/copy/copy_file.hpp"
#include "server/copy/copy_target.hpp"
#include "server/encoding/wire_values.hpp"

namespace firn::server {

class CopyIn {
 public:
  enum class Status : uint8_t {
    Reading,
    NeedsData,
    BatchReady,  // Store batch(), then call drop_batch().
    Finished,
  };

  CopyIn(const CopyTarget& target, WireValues& values);

  // `data` stays in place until more is needed.
  void add_data(std::string_view data) { data_ = data; }
  void end_data() { has_all_data_ = true; }
  Status read_piece();

  const RowBuffer& batch() const { return batch_; }
  // The lines that the batch came from, as the context of an error.
  std::string batch_context() const;
  void drop_batch();
  std::vector<Diagnostic> take_notices() { return std::move(notices_); }

 private:
  std::string_view next_piece();

  CopyTarget target_;
  std::unique_ptr<RowReader> reader_;
  std::optional<CopyFile> file_;
  std::string file_piece_;
  std::string_view data_;
  bool has_all_data_ = false;
  bool has_read_all_ = false;
  RowBuffer batch_;
  uint64_t batch_first_line_ = 1;
  std::vector<Diagnostic> notices_;
};

}  // namespace firn::server
