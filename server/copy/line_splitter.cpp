#include "server/copy/line_splitter.hpp"

#include <bit>
#include <charconv>

#include <emmintrin.h>

#include "common/error.hpp"
#include "server/copy/copy_format.hpp"

namespace firn::server {
namespace {

// More than any table has columns. It bounds the memory of a line that is all delimiters.
constexpr size_t max_fields = 1 << 16;

// Reads up to `max_digits` digits at `position` as one byte, and moves past them. False if there is none.
bool take_code(std::string_view raw, size_t& position, size_t max_digits, int base, std::string& out) {
  const std::string_view digits = raw.substr(position, max_digits);
  unsigned code = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), code, base);
  if (error != std::errc()) return false;
  out += static_cast<char>(code);
  position += end - digits.data();
  return true;
}

}  // namespace

LineSplitter::LineSplitter(const sql::CopyOptions& options)
    : is_csv_(options.format == sql::CopyOptions::Format::Csv),
      delimiter_(options.delimiter),
      quote_(is_csv_ ? options.quote : '\\'),
      escape_(options.escape) {
  // A std::string ends in a zero byte, so the inner loop needs no bounds check.
  for (char c : {delimiter_, quote_, '\n', '\r', '\0'}) is_special_[static_cast<uint8_t>(c)] = true;
}

// A loop over bytes would end in a mispredicted branch for every field.
inline const char* LineSplitter::find_special(const char* at, const char* end) const {
  for (; end - at >= 16; at += 16) {
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(at));
    const auto equal = [&](char byte) { return _mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte)); };
    const uint32_t found = _mm_movemask_epi8(equal(delimiter_) | equal(quote_) | equal('\n') | equal('\r'));
    if (found != 0) return at + std::countr_zero(found);
  }
  while (!is_special_[static_cast<uint8_t>(*at)]) ++at;
  return at;
}

size_t LineSplitter::split(const std::string& text, size_t start, bool is_all_input) {
  const char* const begin = text.c_str() + start;
  const char* const end = text.c_str() + text.size();
  fields_.clear();
  inner_lines_ = 0;
  const char* field_start = begin;
  bool is_plain = true;
  const char* at = begin;
  while (true) {
    at = find_special(at, end);
    if (at == end || *at == '\n' || *at == '\r') break;
    if (*at == delimiter_) {
      if (fields_.size() < max_fields) fields_.push_back({{field_start, at}, is_plain});
      field_start = ++at;
      is_plain = true;
    } else if (*at == quote_) {
      at = is_csv_ ? skip_quoted(at, end, is_all_input) : skip_escape(at, end);
      is_plain = false;
    } else {
      ++at;
    }
  }
  fields_.push_back({{field_start, at}, is_plain});
  line_ = {begin, at};
  const char* next = skip_line_end(at, end, is_all_input);
  return next != nullptr ? next - begin : 0;
}

const char* LineSplitter::skip_quoted(const char* at, const char* end, bool is_all_input) {
  const char line_end = line_end_ == LineEnd::CarriageReturn ? '\r' : '\n';
  for (++at; at < end; ++at) {
    if (escape_ == quote_ && (at = find_special(at, end)) == end) break;
    if (*at == escape_ && at + 1 < end && (at[1] == quote_ || at[1] == escape_)) {
      ++at;
    } else if (*at == quote_) {
      return at + 1;
    } else if (*at == line_end) {
      ++inner_lines_;
    }
  }
  if (!is_all_input) return end;
  throw SqlError(SqlState::BadCopyFileFormat, "unterminated CSV quoted field")
      .hint("Double each {} inside a value, or name the file's own way with the options QUOTE and ESCAPE.", quote_);
}

const char* LineSplitter::skip_escape(const char* at, const char* end) {
  if (at + 1 == end) return end;
  if (at[1] == '\n') ++inner_lines_;
  return at + 2;
}

const char* LineSplitter::skip_line_end(const char* at, const char* end, bool is_all_input) {
  if (at == end) return is_all_input ? end : nullptr;
  if (*at == '\r' && at + 1 == end && !is_all_input) return nullptr;
  const bool is_pair = *at == '\r' && at[1] == '\n';
  const LineEnd found = *at == '\r' && !is_pair ? LineEnd::CarriageReturn : LineEnd::Newline;
  if (line_end_ == LineEnd::Unknown) line_end_ = found;
  if (found == line_end_) return at + (is_pair ? 2 : 1);

  const std::string_view name = found == LineEnd::Newline ? "newline" : "carriage return";
  SqlError error(SqlState::BadCopyFileFormat, "{} {} found in data", is_csv_ ? "unquoted" : "literal", name);
  if (is_csv_) throw std::move(error).hint("Put a value that holds a {} in quotes.", name);
  throw std::move(error).hint("Write a {} inside a value as \\{}.", name, found == LineEnd::Newline ? 'n' : 'r');
}

std::string_view LineSplitter::decode(std::string_view raw) {
  if (is_csv_ && escape_ == quote_ && raw.front() == quote_ && raw.find(quote_, 1) == raw.size() - 1) {
    return raw.substr(1, raw.size() - 2);
  }
  decoded_.clear();
  if (is_csv_) {
    unquote(raw);
  } else {
    unescape(raw);
  }
  return decoded_;
}

void LineSplitter::unquote(std::string_view raw) {
  bool in_quotes = false;
  size_t run_start = 0;
  for (size_t i = 0; i < raw.size(); ++i) {
    if (raw[i] != quote_ && raw[i] != escape_) continue;
    const bool escapes =
        in_quotes && raw[i] == escape_ && i + 1 < raw.size() && (raw[i + 1] == quote_ || raw[i + 1] == escape_);
    if (!escapes && raw[i] != quote_) continue;
    decoded_ += raw.substr(run_start, i - run_start);
    run_start = i + 1;
    if (escapes) {
      ++i;
    } else {
      in_quotes = !in_quotes;
    }
  }
  decoded_ += raw.substr(run_start);
}

void LineSplitter::unescape(std::string_view raw) {
  for (size_t i = 0; i < raw.size();) {
    const size_t backslash = std::min(raw.find('\\', i), raw.size());
    decoded_ += raw.substr(i, backslash - i);
    i = backslash + 1;
    if (i >= raw.size() || take_code(raw, i, 3, 8, decoded_)) continue;
    const char letter = raw[i++];
    if (letter == 'x' && take_code(raw, i, 2, 16, decoded_)) continue;
    if (letter == '.') {
      throw SqlError(SqlState::BadCopyFileFormat, "end-of-copy marker corrupt")
          .hint("Write a backslash inside a value as two, or use FORMAT csv, where it is an ordinary character.");
    }
    const size_t control = escape_letters.find(letter);
    decoded_ += control != std::string_view::npos ? escaped_controls[control] : letter;
  }
}

}  // namespace firn::server
