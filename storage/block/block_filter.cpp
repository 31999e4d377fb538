#include "storage/block/block_filter.hpp"

#include <algorithm>

#include "storage/block/kernels.hpp"
#include "storage/block/stored_value.hpp"

namespace firn::storage {
namespace {

// A list whose codes are further apart is searched, since clearing its bitmap would cost more.
constexpr uint32_t max_marked_codes = 1 << 20;

// The first code in [begin, end) for which `is_before` is false.
template <class Test>
uint32_t partition_codes(uint32_t begin, uint32_t end, Test is_before) {
  while (begin < end) {
    const uint32_t middle = begin + (end - begin) / 2;
    if (is_before(middle)) {
      begin = middle + 1;
    } else {
      end = middle;
    }
  }
  return begin;
}

// 64 bits from one within the bitmap on. Those past its size are arbitrary.
uint64_t bits_from(const KeyBitmap& bitmap, uint64_t bit) {
  const uint64_t word = bit / 64;
  const uint64_t next = (word + 1) * 64 < bitmap.size ? bitmap.words[word + 1] : 0;
  return static_cast<uint64_t>((__uint128_t{next} << 64 | bitmap.words[word]) >> bit % 64);
}

}  // namespace

Matches BlockFilter::prepare(const ColumnFilter& filter, const BlockColumn& column, RowRange& range) {
  filter_ = &filter;
  column_ = &column;
  method_ = Method::RejectAll;
  if (!filter.may_match(column)) return Matches::None;
  if (filter.kind_ == ColumnFilter::Kind::IsNull) {
    return column.null_count() == column.rows() ? Matches::All : Matches::Some;
  }
  method_ = choose_method();
  if (method_ == Method::Runs) method_ = find_matching_runs(range);
  if (method_ == Method::RejectAll) return Matches::None;
  if (method_ == Method::AcceptAll && !column.has_nulls()) return Matches::All;
  if (method_ == Method::CodesInside || method_ == Method::CodesInBitmap) narrow(range);
  return range.empty() ? Matches::None : Matches::Some;
}

BlockFilter::Method BlockFilter::choose_method() {
  if (filter_->kind_ == ColumnFilter::Kind::IsNotNull || column_->encoding() == Encoding::Single) {
    return Method::AcceptAll;
  }
  if (filter_->kind_ == ColumnFilter::Kind::Between && filter_->matches(column_->minimum()) &&
      filter_->matches(column_->maximum())) {
    return Method::AcceptAll;
  }
  if (column_->encoding() == Encoding::Runs || column_->encoding() == Encoding::Ramps) return Method::Runs;
  if (column_->encoding() == Encoding::Truncated || column_->encoding() == Encoding::Stepped)
    return translate_truncated();
  return column_->encoding() == Encoding::Dictionary ? translate_dictionary() : Method::Decode;
}

BlockFilter::Method BlockFilter::codes_between(uint64_t begin, uint64_t end, uint64_t code_count) {
  const bool inside = filter_->kind_ != ColumnFilter::Kind::NotEqual;
  if (begin >= end) return inside ? Method::RejectAll : Method::AcceptAll;
  if (end - begin == code_count) return inside ? Method::AcceptAll : Method::RejectAll;
  low_code_ = begin;
  high_code_ = end - 1;
  return inside ? Method::CodesInside : Method::CodesOutside;
}

BlockFilter::Method BlockFilter::translate_truncated() {
  const ColumnFilter& filter = *filter_;
  const int64_t minimum = column_->base_;
  const int64_t maximum = order_key(column_->physical_, column_->maximum().datum);
  const bool excludes = filter.kind_ == ColumnFilter::Kind::NotEqual;
  const int64_t low = std::max(minimum, excludes ? filter.keys_[0] : filter.low_);
  const int64_t high = std::min(maximum, excludes ? filter.keys_[0] : filter.high_);
  if (low > high) return excludes ? Method::AcceptAll : Method::RejectAll;

  const uint64_t step = column_->step_;
  const auto code_up_to = [&](int64_t key) { return (static_cast<uint64_t>(key) - minimum) / step; };
  const auto has_code = [&](int64_t key) { return (static_cast<uint64_t>(key) - minimum) % step == 0; };
  if (filter.kind_ == ColumnFilter::Kind::InBitmap) {
    if (filter.bitmap_.size > kernels::max_bitmap_bits || step > 1) return Method::Decode;
    low_code_ = low - minimum;
    high_code_ = high - minimum;
    words_ = filter.bitmap_.words;
    first_bit_ = low - filter.bitmap_.first;
    return Method::CodesInBitmap;
  }
  if (filter.kind_ == ColumnFilter::Kind::In) {
    listed_codes_.clear();
    const auto end = std::ranges::upper_bound(filter.keys_, high);
    for (auto key = std::ranges::lower_bound(filter.keys_, low); key != end; ++key) {
      if (has_code(*key)) listed_codes_.push_back(code_up_to(*key));
    }
    return mark_listed_codes();
  }
  return codes_between(code_up_to(low) + (has_code(low) ? 0 : 1), code_up_to(high) + 1, code_up_to(maximum) + 1);
}

BlockFilter::Method BlockFilter::translate_dictionary() {
  const ColumnFilter& filter = *filter_;
  const Physical physical = column_->physical_;
  const uint32_t count = column_->header_->entries.size_bytes / width_bytes(physical);
  const auto entry = [&](uint32_t code) { return column_->entry(column_->entries_, code); };
  // How an entry compares with the filter's operand of that index.
  const auto order = [&](uint32_t code, size_t operand) {
    return has_order_key(physical) ? order_key(physical, entry(code)) <=> filter.keys_[operand]
                                   : filter.compare_to(entry(code), filter.datums_[operand]) <=> 0;
  };
  const auto codes_equal_to = [&](size_t operand) {
    const uint32_t first = partition_codes(0, count, [&](uint32_t code) { return order(code, operand) < 0; });
    return std::pair(first, partition_codes(first, count, [&](uint32_t code) { return order(code, operand) == 0; }));
  };
  if (filter.kind_ == ColumnFilter::Kind::NotEqual) {
    const auto [first, end] = codes_equal_to(0);
    return codes_between(first, end, count);
  }

  const uint32_t begin = partition_codes(0, count, [&](uint32_t code) { return filter.is_below_range(entry(code)); });
  const uint32_t end =
      partition_codes(begin, count, [&](uint32_t code) { return !filter.is_above_range(entry(code)); });
  if (filter.kind_ == ColumnFilter::Kind::Between) return codes_between(begin, end, count);

  listed_codes_.clear();
  const size_t operands = std::max(filter.keys_.size(), filter.datums_.size());
  const bool searching_is_cheaper = operands > 0 && operands * std::bit_width(count) < end - begin;
  if (searching_is_cheaper) {
    for (size_t operand = 0; operand < operands; ++operand) {
      for (auto [code, past] = codes_equal_to(operand); code < past; ++code) {
        if (listed_codes_.empty() || listed_codes_.back() < code) listed_codes_.push_back(code);
      }
    }
  } else {
    for (uint32_t code = begin; code < end; ++code) {
      if (filter.matches_datum(entry(code))) listed_codes_.push_back(code);
    }
  }
  return mark_listed_codes();
}

BlockFilter::Method BlockFilter::mark_listed_codes() {
  if (listed_codes_.empty()) return Method::RejectAll;
  low_code_ = listed_codes_.front();
  high_code_ = listed_codes_.back();
  const uint32_t extent = high_code_ - low_code_;
  if (extent == listed_codes_.size() - 1) return Method::CodesInside;
  if (extent >= max_marked_codes) return Method::Decode;
  own_words_.assign(extent / 64 + 1, 0);
  for (uint32_t code : listed_codes_) own_words_[(code - low_code_) / 64] |= uint64_t{1} << (code - low_code_) % 64;
  words_ = own_words_.data();
  first_bit_ = 0;
  return Method::CodesInBitmap;
}

BlockFilter::Method BlockFilter::find_matching_runs(RowRange& range) {
  const bool has_ramps = column_->encoding() == Encoding::Ramps;
  accepted_rows_.clear();
  size_t run = column_->run_of(range.begin);
  for (uint32_t begin = range.begin; begin < range.end; ++run) {
    const uint32_t end = std::min(column_->run_ends()[run], range.end);
    if (has_ramps) {
      accept_in_ramp({begin, end}, column_->ramp_value(run, begin));
    } else if (filter_->matches_datum(column_->entry(column_->entries_, run))) {
      accept({begin, end});
    }
    begin = end;
  }
  if (accepted_rows_.empty()) return Method::RejectAll;
  const RowRange first = accepted_rows_.front();
  range = {std::max(range.begin, first.begin / Selection::word_rows * Selection::word_rows), accepted_rows_.back().end};
  if (has_ramps && filter_->kind_ == ColumnFilter::Kind::InBitmap) return Method::RampsInBitmap;
  return first.begin == range.begin && first.end == range.end ? Method::AcceptAll : Method::Runs;
}

// Of a bitmap, only its range counts here.
void BlockFilter::accept_in_ramp(RowRange rows, int64_t first_key) {
  const auto last_key = static_cast<int64_t>(static_cast<uint64_t>(first_key) + (rows.end - 1 - rows.begin));
  const auto row_of = [&](int64_t key) { return static_cast<uint32_t>(rows.begin + (key - first_key)); };
  const int64_t low = std::max(filter_->low_, first_key);
  const int64_t high = std::min(filter_->high_, last_key);
  if (low > high) return;
  const std::vector<int64_t>& keys = filter_->keys_;
  if (filter_->kind_ == ColumnFilter::Kind::In) {
    for (auto key = std::ranges::lower_bound(keys, low); key != keys.end() && *key <= high; ++key)
      accept({row_of(*key), row_of(*key) + 1});
  } else if (filter_->kind_ == ColumnFilter::Kind::NotEqual && keys[0] >= low && keys[0] <= high) {
    accept({row_of(low), row_of(keys[0])});
    accept({row_of(keys[0]) + 1, row_of(high) + 1});
  } else {
    accept({row_of(low), row_of(high) + 1});
  }
}

void BlockFilter::accept(RowRange rows) {
  if (rows.empty()) return;
  if (accepted_rows_.empty() || accepted_rows_.back().end < rows.begin) return accepted_rows_.push_back(rows);
  accepted_rows_.back().end = rows.end;
}

void BlockFilter::apply_runs(Selection& selection) const {
  const uint32_t first = selection.first();
  const uint32_t end = first + selection.rows();
  uint32_t gap = first;
  for (auto rows = std::ranges::upper_bound(accepted_rows_, first, {}, &RowRange::end);
       rows != accepted_rows_.end() && rows->begin < end; gap = (rows++)->end) {
    if (rows->begin > gap) selection.remove_range(gap - first, rows->begin - first);
  }
  if (gap < end) selection.remove_range(gap - first, end - first);
}

// Neighbouring rows of a ramp have neighbouring bits, so a word of the mask is tested at once.
void BlockFilter::apply_bitmap_to_ramps(Selection& selection) const {
  constexpr uint32_t word_rows = Selection::word_rows;
  const KeyBitmap& bitmap = filter_->bitmap_;
  uint32_t first = selection.first();
  size_t run = column_->run_of(first);
  for (uint64_t& word : selection.mask()) {
    uint64_t kept = 0;
    for (uint64_t left = word; left != 0;) {
      const uint32_t offset = std::countr_zero(left);
      while (column_->run_ends()[run] <= first + offset) ++run;
      const uint32_t rows = std::min(column_->run_ends()[run] - first, word_rows) - offset;
      const uint64_t in_run = ~uint64_t{0} >> (word_rows - rows) << offset;
      const uint64_t bit = static_cast<uint64_t>(column_->ramp_value(run, first + offset)) - bitmap.first;
      kept |= bits_from(bitmap, bit) << offset & in_run;
      left &= ~in_run;
    }
    word &= kept;
    first += word_rows;
  }
}

void BlockFilter::narrow(RowRange& range) const {
  if (column_->lookup_.empty()) return;
  uint32_t begin = UINT16_MAX;
  uint32_t end = 0;
  for (uint32_t slot = lookup_slot(low_code_); slot <= lookup_slot(high_code_); ++slot) {
    const LookupEntry entry = column_->lookup_[slot];
    if (entry.end == 0) continue;
    begin = std::min<uint32_t>(begin, entry.begin);
    end = std::max<uint32_t>(end, entry.end);
  }
  range.begin = std::max(range.begin, begin * Selection::word_rows);
  range.end = std::min(range.end, end * Selection::word_rows);
}

void BlockFilter::apply(Selection& selection, bool gathers) const {
  if (column_->has_nulls()) {
    if (filter_->kind_ == ColumnFilter::Kind::IsNull) return selection.keep_marked(column_->nulls_);
    selection.remove_marked(column_->nulls_);
  }
  const kernels::Integers codes{column_->codes_at(selection.first()), column_->code_bytes_};
  const kernels::Interval interval{low_code_, high_code_ - low_code_};
  switch (method_) {
    case Method::RejectAll:
      return selection.clear();
    case Method::AcceptAll:
      return;
    case Method::CodesInside:
      return kernels::keep_inside(codes, interval, selection);
    case Method::CodesOutside:
      return kernels::keep_outside(codes, interval, selection);
    case Method::CodesInBitmap:
      return kernels::keep_in_bitmap(codes, interval, words_, first_bit_, selection, gathers);
    case Method::Runs:
      return apply_runs(selection);
    case Method::RampsInBitmap:
      apply_runs(selection);
      return apply_bitmap_to_ramps(selection);
    case Method::Decode:
      return apply_decoded(selection);
  }
}

void BlockFilter::apply_decoded(Selection& selection) const {
  if (column_->encoding() == Encoding::Plain) return filter_->apply(column_->plain_values(), selection);
  const uint32_t first = selection.first();
  selection.keep_if([&](uint32_t offset) { return filter_->matches_datum(column_->read(first + offset).datum); });
}

}  // namespace firn::storage
