#include "storage/block/column_encoder.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "common/types/type_info.hpp"
#include "storage/block/stored_value.hpp"

namespace firn::storage {
namespace {

// With fewer repeats than this a dictionary saves too little to pay for sorting it.
constexpr uint32_t rows_per_dictionary_entry = 4;
// With shorter runs, a scan of one byte for each row is faster, and hardly larger.
constexpr uint32_t rows_per_run = 64;
// A filter does more for each ramp than for a run.
constexpr uint32_t rows_per_ramp = 256;
// A scan of fewer rows is too short for a lookup table to save anything.
constexpr uint32_t min_lookup_rows = 512;

uint8_t code_bytes_for(uint64_t highest_code) {
  if (highest_code > UINT32_MAX) return 8;
  if (highest_code <= UINT8_MAX) return 1;
  return highest_code <= UINT16_MAX ? 2 : 4;
}

bool have_same_bytes(Physical physical, const Datum& left, const Datum& right) {
  if (left.low != right.low) return false;
  return left.high == right.high || (is_long_text(physical, left) && Text::view_of(left) == Text::view_of(right));
}

}  // namespace

ColumnHeader ColumnEncoder::encode(const ColumnData& column) {
  column_ = column;
  physical_ = physical_of(column.type);
  ordered_ = type_info(column.type.id).ordered;
  bytewise_ = physical_ == Physical::Varlen && type_info(column.type.id).bytewise;
  header_ = {column.type.id, column.type.modifier};
  write_nulls();
  if (header_.null_count == rows_) {
    add_section(header_.entries, width_bytes(physical_));
  } else if (is_stored_as_integer(physical_)) {
    encode_integers();
  } else {
    encode_others();
  }
  return header_;
}

Datum ColumnEncoder::datum(uint32_t row) const { return load_datum(physical_, column_.type.scale(), column_.at(row)); }

bool ColumnEncoder::is_less(const Datum& left, const Datum& right) const {
  if (has_order_key(physical_)) return order_key(physical_, left) < order_key(physical_, right);
  return (bytewise_ ? compare_bytes(left, right) : compare(column_.type.id, left, right)) < 0;
}

ColumnEncoder::Bounds ColumnEncoder::find_bounds() const {
  Bounds bounds{first_value_row_, first_value_row_};
  if (!ordered_) return bounds;
  const auto search = [&](auto value_at, auto less) {
    auto minimum = value_at(first_value_row_);
    auto maximum = minimum;
    for (uint32_t row = first_value_row_ + 1; row < rows_; ++row) {
      if (column_.is_null(row)) continue;
      const auto value = value_at(row);
      if (less(value, minimum)) {
        minimum = value;
        bounds.minimum_row = row;
      } else if (less(maximum, value)) {
        maximum = value;
        bounds.maximum_row = row;
      }
    }
  };
  if (is_stored_as_integer(physical_)) {
    with_integer_type(width_bytes(physical_), [&]<class T>(T) {
      search([&](uint32_t row) { return load_unaligned<T>(column_.at(row)); }, std::less());
    });
  } else {
    search([&](uint32_t row) { return datum(row); },
           [&](const Datum& left, const Datum& right) { return is_less(left, right); });
  }
  return bounds;
}

bool ColumnEncoder::find_distinct(uint32_t limit) {
  // A slot holds the upper half of a hash and one more than a code. At most half of the slots fill.
  constexpr uint64_t code_bits = UINT32_MAX;
  hash_slots_.assign(std::bit_ceil(limit) * 2, 0);
  const size_t slot_mask = hash_slots_.size() - 1;
  distinct_rows_.clear();
  for (uint32_t row = 0; row < rows_; ++row) {
    codes_[row] = 0;
    if (column_.is_null(row)) continue;
    const Datum value = datum(row);
    const uint64_t hash = hash_stored(physical_, value);
    const auto holds_value = [&](uint64_t slot) {
      return (slot ^ hash) <= code_bits &&
             have_same_bytes(physical_, value, datum(distinct_rows_[(slot & code_bits) - 1]));
    };
    size_t index = hash & slot_mask;
    while (hash_slots_[index] != 0 && !holds_value(hash_slots_[index])) index = (index + 1) & slot_mask;
    if (hash_slots_[index] == 0) {
      if (distinct_rows_.size() == limit) return false;
      distinct_rows_.push_back(row);
      hash_slots_[index] = (hash & ~code_bits) | distinct_rows_.size();
      header_.sketch.add_hash(hash);
    }
    codes_[row] = (hash_slots_[index] & code_bits) - 1;
  }
  return true;
}

void ColumnEncoder::sort_distinct() {
  std::ranges::sort(distinct_rows_, [&](uint32_t left, uint32_t right) { return is_less(datum(left), datum(right)); });
  std::vector<uint32_t> new_codes(distinct_rows_.size());
  for (uint32_t code = 0; code < distinct_rows_.size(); ++code) new_codes[codes_[distinct_rows_[code]]] = code;
  for (uint32_t& code : codes_) code = new_codes[code];
}

// What all distances are multiples of, such as a second or a whole unit of money. 1 unless that makes the codes
// shorter.
uint64_t ColumnEncoder::find_step(int64_t minimum, uint64_t extent) const {
  if (width_bytes(physical_) != sizeof(int64_t) || extent <= UINT8_MAX) return 1;
  uint64_t step = extent;
  for (uint32_t row = 0; row < rows_; ++row) {
    const uint64_t distance = column_.is_null(row) ? 0 : load_unaligned<uint64_t>(column_.at(row)) - minimum;
    if (distance % step == 0) continue;
    step = std::gcd(step, distance);
    if (code_bytes_for(extent / step) == code_bytes_for(extent)) return 1;
  }
  return step;
}

void ColumnEncoder::encode_integers() {
  const Bounds bounds = find_bounds();
  const int64_t minimum = order_key(physical_, datum(bounds.minimum_row));
  const uint64_t extent = static_cast<uint64_t>(order_key(physical_, datum(bounds.maximum_row))) - minimum;
  if (extent == 0) return encode_single(first_value_row_);
  if (encode_runs() || encode_ramps()) return write_bounds(bounds);
  // Truncated codes unpack faster than a dictionary's, so a dictionary has to save three bytes a row to be chosen.
  const uint64_t step = find_step(minimum, extent);
  const uint64_t steps = extent / step;
  const uint32_t limit = std::min(rows_ / rows_per_dictionary_entry, steps <= UINT32_MAX ? 256U : UINT32_MAX);
  if (steps > UINT16_MAX && find_distinct(limit)) return encode_dictionary();
  header_.sketch.add(column_, {0, rows_});
  if (step > 1) {
    encode_stepped(minimum, step, steps);
  } else if (extent <= UINT32_MAX) {
    encode_truncated(minimum, extent);
  } else {
    encode_plain();
  }
  write_bounds(bounds);
}

void ColumnEncoder::encode_others() {
  if (find_distinct(std::max(rows_ / rows_per_dictionary_entry, 1U))) {
    return distinct_rows_.size() == 1 ? encode_single(first_value_row_) : encode_dictionary();
  }
  header_.sketch.add(column_, {0, rows_});
  if (physical_ == Physical::Varlen) return encode_strings();
  encode_plain();
  write_bounds(find_bounds());
}

// A NULL continues the run that it is in.
bool ColumnEncoder::encode_runs() {
  const size_t most_runs = rows_ / rows_per_run;
  distinct_rows_ = {first_value_row_};
  with_integer_type(width_bytes(physical_), [&]<class T>(T) {
    for (uint32_t row = first_value_row_; row < rows_ && distinct_rows_.size() <= most_runs; ++row) {
      if (!column_.is_null(row) &&
          load_unaligned<T>(column_.at(row)) != load_unaligned<T>(column_.at(distinct_rows_.back())))
        distinct_rows_.push_back(row);
    }
  });
  if (distinct_rows_.size() > most_runs) return false;

  header_.encoding = Encoding::Runs;
  for (const uint32_t row : distinct_rows_) header_.sketch.add(column_, {row, row + 1});
  write_runs();
  return true;
}

// What a serial key looks like. It then takes no memory, and finding a row by it no cache miss.
bool ColumnEncoder::encode_ramps() {
  if (!is_integral(physical_) || header_.null_count > 0) return false;
  const size_t most_runs = rows_ / rows_per_ramp;
  distinct_rows_ = {0};
  with_integer_type(width_bytes(physical_), [&]<class T>(T) {
    for (uint32_t row = 1; row < rows_ && distinct_rows_.size() <= most_runs; ++row) {
      const T before = load_unaligned<T>(column_.at(row - 1));
      const T value = load_unaligned<T>(column_.at(row));
      if (value <= before || value - 1 != before) distinct_rows_.push_back(row);
    }
  });
  if (distinct_rows_.size() > most_runs) return false;

  header_.encoding = Encoding::Ramps;
  header_.sketch.add(column_, {0, rows_});
  write_runs();
  return true;
}

void ColumnEncoder::write_runs() {
  const size_t width = width_bytes(physical_);
  char* values = add_section(header_.entries, distinct_rows_.size() * width);
  for (const uint32_t row : distinct_rows_) write_entry(std::exchange(values, values + width), row, 0);
  auto* ends = reinterpret_cast<uint32_t*>(add_section(header_.codes, distinct_rows_.size() * sizeof(uint32_t)));
  *std::copy(distinct_rows_.begin() + 1, distinct_rows_.end(), ends) = rows_;
}

void ColumnEncoder::encode_single(uint32_t row) {
  header_.sketch.add(column_, {row, row + 1});
  distinct_rows_ = {row};
  write_distinct_entries();
}

void ColumnEncoder::encode_truncated(int64_t minimum, uint32_t highest_code) {
  header_.encoding = Encoding::Truncated;
  with_integer_type(width_bytes(physical_), [&]<class T>(T) {
    for (uint32_t row = 0; row < rows_; ++row) {
      codes_[row] = column_.is_null(row) ? 0 : load_unaligned<T>(column_.at(row)) - minimum;
    }
  });
  write_codes(highest_code);
}

void ColumnEncoder::encode_stepped(int64_t minimum, uint64_t step, uint32_t highest_code) {
  header_.encoding = Encoding::Stepped;
  for (uint32_t row = 0; row < rows_; ++row)
    codes_[row] = column_.is_null(row) ? 0 : (load_unaligned<uint64_t>(column_.at(row)) - minimum) / step;
  write_codes(highest_code);
  std::memcpy(add_section(header_.entries, sizeof step), &step, sizeof step);
}

void ColumnEncoder::encode_dictionary() {
  header_.encoding = Encoding::Dictionary;
  if (ordered_) sort_distinct();
  write_codes(distinct_rows_.size() - 1);
  write_distinct_entries();
}

void ColumnEncoder::encode_plain() {
  header_.encoding = Encoding::Plain;
  with_plain_type(width_bytes(physical_), [&]<class T>(T) {
    char* out = add_section(header_.entries, rows_ * sizeof(T));
    for (uint32_t row = 0; row < rows_; ++row) {
      if (!column_.is_null(row)) std::memcpy(out + row * sizeof(T), column_.at(row), sizeof(T));
    }
  });
}

void ColumnEncoder::encode_strings() {
  header_.encoding = Encoding::Strings;
  const auto text_at = [&](uint32_t row) { return column_.is_null(row) ? Text() : Text::of(datum(row)); };
  std::vector<uint64_t> starts(rows_ + 1);
  bool equally_long = true;
  for (uint32_t row = 0; row < rows_; ++row) {
    starts[row + 1] = starts[row] + text_at(row).size();
    equally_long &= starts[row + 1] - starts[row] == starts[1];
  }
  if (!equally_long) {
    header_.code_bytes = starts.back() <= UINT32_MAX ? sizeof(uint32_t) : sizeof(uint64_t);
    with_integer_type(header_.code_bytes, [&]<class T>(T) {
      std::ranges::copy(starts, reinterpret_cast<T*>(add_section(header_.codes, starts.size() * sizeof(T))));
    });
  }
  char* out = add_section(header_.strings, starts.back());
  for (uint32_t row = 0; row < rows_; ++row) {
    const Text text = text_at(row);
    std::memcpy(out + starts[row], text.view().data(), text.size());
  }
  if (!ordered_) return;
  const Bounds bounds = find_bounds();
  out = add_section(header_.bounds, 2 * sizeof(Datum));
  write_entry(out, bounds.minimum_row, starts[bounds.minimum_row]);
  write_entry(out + sizeof(Datum), bounds.maximum_row, starts[bounds.maximum_row]);
}

char* ColumnEncoder::add_section(Section& section, size_t size_bytes) {
  section = {block_.size() + -block_.size() % section_alignment_bytes, size_bytes};
  block_.resize(section.offset + size_bytes);
  return block_.data() + section.offset;
}

void ColumnEncoder::write_nulls() {
  for (first_value_row_ = 0; first_value_row_ < rows_ && column_.is_null(first_value_row_);) ++first_value_row_;
  if (column_.nulls == nullptr) return;
  for (uint32_t row = 0; row < rows_; ++row) header_.null_count += column_.is_null(row);
  if (header_.null_count == 0) {
    column_.nulls = nullptr;
    return;
  }
  auto* words = reinterpret_cast<uint64_t*>(add_section(header_.nulls, null_bitmap_bytes(rows_)));
  for (uint32_t row = 0; row < rows_; ++row) words[row / 64] |= uint64_t{column_.is_null(row)} << row % 64;
}

void ColumnEncoder::write_codes(uint32_t highest_code) {
  header_.code_bytes = code_bytes_for(highest_code);
  with_integer_type(header_.code_bytes, [&]<class T>(T) {
    std::ranges::copy(codes_, reinterpret_cast<T*>(add_section(header_.codes, rows_ * sizeof(T))));
  });
  if (rows_ >= min_lookup_rows) write_lookup(highest_code);
}

void ColumnEncoder::write_lookup(uint32_t highest_code) {
  const size_t size_bytes = (lookup_slot(highest_code) + 1) * sizeof(LookupEntry);
  auto* entries = reinterpret_cast<LookupEntry*>(add_section(header_.lookup, size_bytes));
  for (uint32_t row = 0; row < rows_; ++row) {
    if (column_.is_null(row)) continue;
    LookupEntry& entry = entries[lookup_slot(codes_[row])];
    if (entry.end == 0) entry.begin = row / Selection::word_rows;
    entry.end = row / Selection::word_rows + 1;
  }
}

void ColumnEncoder::write_distinct_entries() {
  const size_t width = width_bytes(physical_);
  add_section(header_.strings, 0);
  std::vector<uint64_t> starts;
  for (uint32_t row : distinct_rows_) {
    starts.push_back(block_.size() - header_.strings.offset);
    if (const Datum value = datum(row); is_long_text(physical_, value)) block_.append(Text::view_of(value));
  }
  header_.strings.size_bytes = block_.size() - header_.strings.offset;
  char* out = add_section(header_.entries, distinct_rows_.size() * width);
  for (size_t i = 0; i < distinct_rows_.size(); ++i) write_entry(out + i * width, distinct_rows_[i], starts[i]);
  if (!ordered_) return;
  out = add_section(header_.bounds, 2 * width);
  write_entry(out, distinct_rows_.front(), starts.front());
  write_entry(out + width, distinct_rows_.back(), starts.back());
}

void ColumnEncoder::write_bounds(Bounds bounds) {
  const size_t width = width_bytes(physical_);
  char* out = add_section(header_.bounds, 2 * width);
  write_entry(out, bounds.minimum_row, 0);
  write_entry(out + width, bounds.maximum_row, 0);
}

void ColumnEncoder::write_entry(char* out, uint32_t row, uint64_t string_start) const {
  std::memcpy(out, column_.at(row), width_bytes(physical_));
  if (is_long_text(physical_, datum(row))) std::memcpy(out + offsetof(Datum, high), &string_start, sizeof string_start);
}

}  // namespace firn::storage
