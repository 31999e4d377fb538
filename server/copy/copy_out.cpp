#include "server/copy/copy_out.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "server/copy/copy_format.hpp"
#include "server/encoding/big_endian.hpp"

namespace firn::server {

using Format = sql::CopyOptions::Format;

CopyOut::CopyOut(engine::Result& result, WireValues& values)
    : options_(*result.copy),
      columns_(*result.columns),
      result_(result),
      values_(values),
      header_pending_(options_.format == Format::Binary || options_.header_lines > 0),
      trailer_pending_(options_.format == Format::Binary) {
  if (const engine::Encoding* encoding = encoding_of(options_, values.settings())) {
    transcoder_.emplace(*encoding, Transcoder::Direction::FromUtf8);
  }
  const std::string special =
      options_.format == Format::Csv ? std::string{'\n', '\r', options_.quote} : std::string(escaped_controls) + '\\';
  for (char c : special + options_.delimiter) is_special_[static_cast<uint8_t>(c)] = true;
  if (options_.file) file_.emplace(*options_.file, CopyFile::Mode::Write);
}

void CopyOut::append_line(std::string& out) {
  if (options_.format == Format::Binary) return append_binary_line(out);
  const size_t start = out.size();
  append_text_line(out);
  if (transcoder_) transcoder_->convert_tail(out, start);
}

void CopyOut::write_piece_to_file() {
  constexpr size_t piece_bytes = 64 << 10;
  file_piece_.clear();
  while (!at_end() && file_piece_.size() < piece_bytes) append_line(file_piece_);
  file_->write(file_piece_);
}

// The header shares the first line, as it does in PostgreSQL; some drivers count on that.
void CopyOut::append_binary_line(std::string& out) {
  if (std::exchange(header_pending_, false)) {
    out += binary_signature;
    append_big_endian<int32_t>(out, 0);  // Flags.
    append_big_endian<int32_t>(out, 0);  // The size of an extension.
  }
  if (result_.rows_left() == 0) {
    append_big_endian<int16_t>(out, -1);
    trailer_pending_ = false;
    return;
  }
  const Value* row = result_.next_row();
  append_big_endian(out, static_cast<int16_t>(columns_.size()));
  for (size_t i = 0; i < columns_.size(); ++i)
    values_.append_field(columns_[i].type.id, WireFormat::Binary, row[i], out);
}

void CopyOut::append_text_line(std::string& out) {
  const Value* row = std::exchange(header_pending_, false) ? nullptr : result_.next_row();
  for (size_t i = 0; i < columns_.size(); ++i) {
    if (i > 0) out += options_.delimiter;
    const size_t start = out.size();
    if (row == nullptr) {
      out += columns_[i].name;
      protect_field(out, start, false);
    } else if (row[i].is_null) {
      out += options_.null;
    } else {
      append_text(columns_[i].type.id, row[i].datum, values_.settings().format, out);
      protect_field(out, start, i < options_.force_quote.size() && options_.force_quote[i]);
    }
  }
  out += '\n';
}

// Escapes or quotes the end of `out` if it would otherwise read back as something else.
void CopyOut::protect_field(std::string& out, size_t start, bool force_quote) {
  const std::string_view text = std::string_view(out).substr(start);
  const auto is_special = [&](char c) { return is_special_[static_cast<uint8_t>(c)]; };
  const bool is_csv = options_.format == Format::Csv;
  const bool needs_quotes =
      is_csv && (force_quote || text == options_.null || (columns_.size() == 1 && text == end_marker));
  if (!needs_quotes && std::ranges::none_of(text, is_special)) return;

  field_ = text;
  out.resize(start);
  if (is_csv) out += options_.quote;
  for (char c : field_) {
    if (is_csv) {
      if (c == options_.quote || c == options_.escape) out += options_.escape;
    } else if (is_special(c)) {
      out += '\\';
      if (const size_t control = escaped_controls.find(c); control != std::string_view::npos)
        c = escape_letters[control];
    }
    out += c;
  }
  if (is_csv) out += options_.quote;
}

}  // namespace firn::server
