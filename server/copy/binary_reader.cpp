#include "server/copy/binary_reader.hpp"

#include "server/copy/copy_format.hpp"
#include "server/encoding/big_endian.hpp"

namespace firn::server {
namespace {

constexpr int32_t null_size = -1;
constexpr int16_t trailer = -1;

SqlError bad_format(std::string_view message) { return {SqlState::BadCopyFileFormat, "{}", message}; }

}  // namespace

void BinaryReader::feed(std::string_view piece, RowBuffer& rows) {
  unread_ += piece;
  std::string_view rest = unread_;
  try {
    while (!rest.empty()) {
      if (part_ == Part::End) throw bad_format("received copy data after EOF marker");
      const size_t size = part_ == Part::Header ? read_header(rest) : read_row(rest, rows);
      if (size == 0) break;
      rest.remove_prefix(size);
    }
  } catch (SqlError& error) {
    if (error.diagnostic().context.empty()) error.diagnostic().context = target_.line_context(line_);
    throw;
  }
  unread_.erase(0, unread_.size() - rest.size());
}

void BinaryReader::finish(RowBuffer&, std::vector<Diagnostic>&) {
  if (part_ == Part::Header) throw bad_format("COPY file signature not recognized");
  if (unread_.empty()) return;
  SqlError error = bad_format("unexpected EOF in COPY data");
  error.diagnostic().context = target_.line_context(line_);
  throw SqlError(std::move(error));
}

size_t BinaryReader::read_header(std::string_view bytes) {
  constexpr size_t fixed_bytes = binary_signature.size() + 2 * sizeof(int32_t);
  constexpr uint32_t critical_flags = 0xffff0000;
  if (bytes.size() < fixed_bytes) return 0;
  if (!bytes.starts_with(binary_signature)) throw bad_format("COPY file signature not recognized");
  const char* fields = bytes.data() + binary_signature.size();
  if ((load_big_endian<uint32_t>(fields) & critical_flags) != 0) {
    throw bad_format("unrecognized critical flags in COPY file header");
  }
  const size_t end = checked_end(fixed_bytes, load_big_endian<int32_t>(fields + sizeof(int32_t)));
  if (bytes.size() < end) return 0;
  part_ = Part::Rows;
  return end;
}

size_t BinaryReader::read_row(std::string_view bytes, RowBuffer& rows) {
  if (bytes.size() < sizeof(int16_t)) return 0;
  const auto count = load_big_endian<int16_t>(bytes.data());
  if (count == trailer) {
    part_ = Part::End;
    return sizeof count;
  }
  if (count != std::ssize(target_.columns)) {
    throw SqlError(SqlState::BadCopyFileFormat, "row field count is {}, expected {}", count, target_.columns.size());
  }
  const size_t row_bytes = measure_row(bytes);
  if (row_bytes == 0) return 0;

  Value* row = rows.append_uninitialized();
  const char* at = bytes.data() + sizeof count;
  for (size_t i = 0; i < target_.columns.size(); ++i) {
    const auto size = load_big_endian<int32_t>(at);
    at += sizeof size;
    row[i] = Value::null();
    if (size == null_size) continue;
    try {
      row[i] = {values_.parse(target_.columns[i].type, WireFormat::Binary, {at, at + size}, rows.arena())};
    } catch (SqlError& error) {
      error.diagnostic().context = target_.column_context(line_, i);
      throw;
    }
    at += size;
  }
  ++line_;
  return row_bytes;
}

size_t BinaryReader::measure_row(std::string_view bytes) const {
  size_t end = sizeof(int16_t);
  for (size_t left = target_.columns.size(); left > 0; --left) {
    if (bytes.size() < end + sizeof(int32_t)) return 0;
    const auto size = load_big_endian<int32_t>(bytes.data() + end);
    end = checked_end(end + sizeof size, size == null_size ? 0 : size);
  }
  return end <= bytes.size() ? end : 0;
}

size_t BinaryReader::checked_end(size_t start, int32_t size) const {
  if (size < 0) throw bad_format("invalid field size");
  const auto limit = static_cast<size_t>(values_.settings().max_message_bytes);
  if (start + size > limit) throw SqlError(SqlState::ProgramLimitExceeded, "row is longer than {} bytes", limit);
  return start + size;
}

}  // namespace firn::server
