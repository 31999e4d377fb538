// One COPY FROM: turns the client's data, or a file on the server, into batches of rows. It reads ahead, so
// that reading and storing can each have a core. The settings are those at its start.
#pragma once

#include <deque>
#include <exception>
#include <memory>
#include <optional>

#include "common/function_ref.hpp"
#include "server/copy/copy_file.hpp"
#include "server/copy/copy_target.hpp"
#include "server/encoding/wire_values.hpp"

namespace firn::server {

class CopyIn {
 public:
  enum class Status : uint8_t {
    NeedsData,
    HasWork,  // Store batch() unless it is empty, call read_ahead(), and after both next_batch().
    Finished,
  };

  CopyIn(const CopyTarget& target, const engine::SettingValues& settings, size_t piece_bytes = 64 << 10);

  void add_data(std::string_view data);
  void end_data() { has_all_data_ = true; }
  // Throws what read_ahead() met, once the batches before that are stored.
  Status status() const;

  // Reads the next batch, and a few more while `has_time`: storing stalls now and then, for new memory.
  void read_ahead(FunctionRef<bool()> has_time) noexcept;
  // Whether read_ahead() may run while the session stores batch(). Some types' input consults the session's catalog.
  bool reads_independently() const { return reads_independently_; }
  const RowBuffer& batch() const { return current_.rows; }
  // The lines that the batch came from, as the context of an error.
  std::string batch_context() const;
  void next_batch();
  std::vector<Diagnostic> take_notices() { return std::move(notices_); }

 private:
  struct Batch {
    RowBuffer rows;
    uint64_t first_line = 1;
    uint64_t end_line = 1;
    size_t input_bytes = 0;
  };

  bool read_piece(RowBuffer& rows);
  void close_batch();

  CopyTarget target_;
  const engine::SettingValues settings_;
  WireValues values_{settings_};
  std::unique_ptr<RowReader> reader_;
  const size_t piece_bytes_;
  const bool reads_independently_;
  std::optional<CopyFile> file_;
  std::string data_;
  size_t read_bytes_ = 0;  // Of data_.
  bool has_all_data_ = false;
  bool has_read_all_ = false;
  std::exception_ptr failure_;
  Batch current_;
  std::deque<Batch> ready_;
  Batch filling_;
  std::vector<Diagnostic> notices_;
};

}  // namespace firn::server
