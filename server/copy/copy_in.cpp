#include "server/copy/copy_in.hpp"

#include "server/copy/binary_reader.hpp"
#include "server/copy/text_reader.hpp"

namespace firn::server {
namespace {

constexpr size_t piece_bytes = 64 << 10;
// Enough rows to spread the cost of a call into the engine, and few enough to stay in the cache.
constexpr size_t batch_rows = 8000;
constexpr size_t batch_bytes = 8 << 20;

std::vector<Type> types_of(std::span<const sql::OutputColumn> columns) {
  std::vector<Type> types;
  for (const sql::OutputColumn& column : columns) types.push_back(column.type);
  return types;
}

}  // namespace

CopyIn::CopyIn(const CopyTarget& target, WireValues& values)
    : target_(target), batch_(types_of(target.columns), Arena::Source::Scratch) {
  if (target.options.format == sql::CopyOptions::Format::Binary) {
    reader_ = std::make_unique<BinaryReader>(target, values);
  } else {
    reader_ = std::make_unique<TextReader>(target, values.settings());
  }
  if (target.options.file) {
    file_.emplace(*target.options.file, CopyFile::Mode::Read);
    file_piece_.resize(piece_bytes);
  }
}

CopyIn::Status CopyIn::read_piece() {
  if (const std::string_view piece = next_piece(); !piece.empty()) {
    reader_->feed(piece, batch_);
  } else if (has_all_data_ && !std::exchange(has_read_all_, true)) {
    reader_->finish(batch_, notices_);
  }
  if (has_read_all_) return batch_.empty() ? Status::Finished : Status::BatchReady;
  if (batch_.size() >= batch_rows || batch_.arena().size_bytes() >= batch_bytes) return Status::BatchReady;
  return file_ || !data_.empty() || has_all_data_ ? Status::Reading : Status::NeedsData;
}

std::string CopyIn::batch_context() const {
  const uint64_t last_line = reader_->line() - 1;
  if (last_line <= batch_first_line_) return target_.line_context(last_line);
  return fmt::format("COPY {}, lines {} to {}", target_.table, batch_first_line_, last_line);
}

void CopyIn::drop_batch() {
  batch_.clear();
  if (!has_read_all_) batch_first_line_ = reader_->line();
}

std::string_view CopyIn::next_piece() {
  if (file_ && !has_all_data_) {
    data_ = file_->read(file_piece_);
    has_all_data_ = data_.empty();
  }
  const std::string_view piece = data_.substr(0, piece_bytes);
  data_.remove_prefix(piece.size());
  return piece;
}

}  // namespace firn::server
