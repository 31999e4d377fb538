#include "server/encoding/file_decoder.hpp"

#include "common/error.hpp"

namespace firn::server {
namespace {

using namespace std::string_view_literals;

struct ByteOrderMark {
  std::string_view bytes;
  std::string_view encoding;
};

// UTF-32LE's mark starts with UTF-16LE's, so it comes first.
constexpr ByteOrderMark marks[] = {{"\xEF\xBB\xBF"sv, "UTF8"},
                                   {"\xFF\xFE\0\0"sv, "UTF32LE"},
                                   {"\0\0\xFE\xFF"sv, "UTF32BE"},
                                   {"\xFF\xFE"sv, "UTF16LE"},
                                   {"\xFE\xFF"sv, "UTF16BE"}};
constexpr size_t longest_mark_bytes = 4;

}  // namespace

void FileDecoder::decode(std::string_view piece, std::string& out) {
  if (chosen_ && !transcoder_) {
    out += piece;
    return;
  }
  held_ += piece;
  if (chosen_ || held_.size() >= longest_mark_bytes) decode_held(out);
}

void FileDecoder::finish(std::string& out) {
  decode_held(out);
  if (held_.empty()) return;
  throw SqlError(SqlState::CharacterNotInRepertoire, "input in encoding \"{}\" ends inside a character",
                 encoding_->name);
}

void FileDecoder::choose_encoding() {
  chosen_ = true;
  for (const ByteOrderMark& mark : marks) {
    if (!held_.starts_with(mark.bytes)) continue;
    held_.erase(0, mark.bytes.size());
    encoding_ = engine::find_encoding(mark.encoding);
    break;
  }
  if (encoding_ != nullptr && encoding_->needs_conversion()) {
    transcoder_.emplace(*encoding_, Transcoder::Direction::ToUtf8);
  }
}

void FileDecoder::decode_held(std::string& out) {
  if (!chosen_) choose_encoding();
  if (transcoder_) {
    held_.erase(0, held_.size() - transcoder_->convert_piece(held_, out));
  } else {
    out += held_;
    held_.clear();
  }
}

}  // namespace firn::server
