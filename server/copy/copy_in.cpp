#include "server/copy/copy_in.hpp"

#include <algorithm>

#include "common/types/catalog_types.hpp"
#include "common/types/type_info.hpp"
#include "server/copy/binary_reader.hpp"
#include "server/copy/text_reader.hpp"

namespace firn::server {
namespace {

// Enough to spread the cost of a call into the engine and of waking a worker, and little enough to stay in the cache.
constexpr size_t batch_input_bytes = 256 << 10;
constexpr size_t batch_rows = 8000;
constexpr size_t most_ready_batches = 24;

RowBuffer empty_rows(std::span<const sql::OutputColumn> columns) {
  std::vector<Type> types;
  for (const sql::OutputColumn& column : columns) types.push_back(column.type);
  return RowBuffer(types, Arena::Source::Scratch);
}

bool consults_catalog(const sql::OutputColumn& column) {
  const TypeId type = column.type.id;
  return is_user_type(type) || type_info(type).category == 'P' || is_catalog_type(type) ||
         is_catalog_type(type_info(type).element);
}

}  // namespace

CopyIn::CopyIn(const CopyTarget& target, const engine::SettingValues& settings, size_t piece_bytes)
    : target_(target),
      settings_(settings),
      piece_bytes_(piece_bytes),
      reads_independently_(std::ranges::none_of(target.columns, consults_catalog)),
      current_{empty_rows(target.columns)},
      filling_{empty_rows(target.columns)} {
  if (target.options.format == sql::CopyOptions::Format::Binary) {
    reader_ = std::make_unique<BinaryReader>(target, values_);
  } else {
    reader_ = std::make_unique<TextReader>(target, settings_);
  }
  if (target.options.file) file_.emplace(*target.options.file, CopyFile::Mode::Read);
}

void CopyIn::add_data(std::string_view data) {
  data_.erase(0, std::exchange(read_bytes_, 0));
  data_ += data;
}

CopyIn::Status CopyIn::status() const {
  if (!batch().empty() && (has_read_all_ || !ready_.empty())) return Status::HasWork;
  if (failure_) std::rethrow_exception(failure_);
  if (has_read_all_) return Status::Finished;
  // A row that is too long has to be noticed, however small the limit.
  const size_t enough_bytes = std::min<size_t>(batch_input_bytes, settings_.max_message_bytes);
  return file_ || has_all_data_ || data_.size() - read_bytes_ >= enough_bytes ? Status::HasWork : Status::NeedsData;
}

void CopyIn::read_ahead(FunctionRef<bool()> has_time) noexcept {
  try {
    while (!has_read_all_ && (ready_.empty() || (ready_.size() < most_ready_batches && has_time()))) {
      if (!read_piece(filling_.rows)) return close_batch();
      filling_.input_bytes += piece_bytes_;
      if (filling_.input_bytes < batch_input_bytes && filling_.rows.size() < batch_rows) continue;
      close_batch();
      if (ready_.empty()) return;  // Within one long row.
    }
  } catch (...) {
    failure_ = std::current_exception();
    has_read_all_ = true;
  }
}

void CopyIn::close_batch() {
  filling_.input_bytes = 0;
  if (filling_.rows.empty()) return;
  filling_.end_line = reader_->line();
  ready_.push_back(std::exchange(filling_, {empty_rows(target_.columns), reader_->line()}));
}

bool CopyIn::read_piece(RowBuffer& rows) {
  std::string_view piece;
  if (file_) {
    data_.resize(piece_bytes_);
    piece = file_->read(data_);
  } else {
    piece = std::string_view(data_).substr(read_bytes_, piece_bytes_);
    read_bytes_ += piece.size();
  }
  if (!piece.empty()) {
    reader_->feed(piece, rows);
  } else if (file_ || has_all_data_) {
    has_read_all_ = true;
    reader_->finish(rows, notices_);
  }
  return !piece.empty();
}

std::string CopyIn::batch_context() const {
  const uint64_t last_line = current_.end_line - 1;
  if (last_line <= current_.first_line) return target_.line_context(last_line);
  return fmt::format("COPY {}, lines {} to {}", target_.table, current_.first_line, last_line);
}

void CopyIn::next_batch() {
  if (ready_.empty()) return current_.rows.clear();
  current_ = std::move(ready_.front());
  ready_.pop_front();
}

}  // namespace firn::server
