#include "storage/block/column_filter.hpp"

#include <algorithm>

#include "common/types/type_info.hpp"
#include "storage/block/block_column.hpp"
#include "storage/block/kernels.hpp"
#include "storage/block/stored_value.hpp"

namespace firn::storage {
namespace {

constexpr __int128_t unbounded = __int128_t{1} << 64;

int64_t highest_key(Physical physical) {
  return is_integral(physical) ? INT64_MAX >> (64 - 8 * width_bytes(physical)) : INT64_MAX;
}

void apply_null_test(const ColumnData& column, bool keep_nulls, Selection& selection) {
  const uint32_t first = selection.first();
  if (column.nulls == nullptr) {
    if (keep_nulls) selection.clear();
  } else if (column.null_stride_bytes == 1) {
    kernels::keep_inside({reinterpret_cast<const char*>(column.nulls + first), 1}, {keep_nulls ? 1U : 0U, 0},
                         selection);
  } else {
    selection.keep_if([&](uint32_t offset) { return column.is_null(first + offset) == keep_nulls; });
  }
}

}  // namespace

ColumnFilter::ColumnFilter(const Restriction& restriction, Type type)
    : column_(restriction.column),
      type_(type),
      physical_(physical_of(type)),
      bytewise_(physical_ == Physical::Varlen && type_info(type.id).bytewise) {
  switch (restriction.kind) {
    case Restriction::Kind::IsNull:
      kind_ = Kind::IsNull;
      break;
    case Restriction::Kind::IsNotNull:
      kind_ = Kind::IsNotNull;
      break;
    case Restriction::Kind::InBitmap:
      kind_ = Kind::InBitmap;
      bitmap_ = restriction.bitmap;
      set_key_range(bitmap_.first, __int128_t{bitmap_.first} + bitmap_.size - 1);
      break;
    case Restriction::Kind::In:
      prepare_list(restriction.operands);
      break;
    case Restriction::Kind::Compare:
      if (restriction.operands[0].is_null) break;
      if (has_order_key(physical_)) {
        prepare_key_comparison(restriction.comparison, restriction.operands[0].datum);
      } else {
        prepare_comparison(restriction.comparison, restriction.operands[0].datum);
      }
      break;
  }
}

__int128_t ColumnFilter::first_key_from(const Datum& operand, bool strictly) const {
  if (physical_ != Physical::Decimal) return __int128_t{order_key(physical_, operand)} + strictly;
  const int32_t scale = type_.scale();
  if (small_numeric::holds(operand) && small_numeric::scale(operand) <= scale) {
    __int128_t key = operand.high;
    for (int32_t digits = small_numeric::scale(operand); digits < scale; ++digits) key *= 10;
    return std::min<__int128_t>(key + strictly, small_numeric::nan.high);
  }
  // More digits than the column has, or not finite: leave the arithmetic to the type.
  __int128_t low = INT64_MIN;
  for (__int128_t end = __int128_t{INT64_MAX} + 1; low < end;) {
    const __int128_t middle = (low + end) >> 1;
    const int order = compare(TypeId::Numeric, small_numeric::of_decimal(static_cast<int64_t>(middle), scale), operand);
    if (order > 0 || (order == 0 && !strictly)) {
      end = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

void ColumnFilter::set_key_range(__int128_t low, __int128_t high) {
  low = std::max<__int128_t>(low, -highest_key(physical_) - 1);
  high = std::min<__int128_t>(high, highest_key(physical_));
  if (low > high) {
    kind_ = Kind::Nothing;
    return;
  }
  low_ = static_cast<int64_t>(low);
  high_ = static_cast<int64_t>(high);
}

void ColumnFilter::prepare_key_comparison(Comparison comparison, Datum operand) {
  const __int128_t from = first_key_from(operand, false);
  const __int128_t above = first_key_from(operand, true);
  kind_ = Kind::Between;
  switch (comparison) {
    case Comparison::Equal:
      return set_key_range(from, above - 1);
    case Comparison::Less:
      return set_key_range(-unbounded, from - 1);
    case Comparison::LessEqual:
      return set_key_range(-unbounded, above - 1);
    case Comparison::Greater:
      return set_key_range(above, unbounded);
    case Comparison::GreaterEqual:
      return set_key_range(from, unbounded);
    case Comparison::NotEqual:
      set_key_range(from, above - 1);
      kind_ = kind_ == Kind::Nothing ? Kind::IsNotNull : Kind::NotEqual;
      if (kind_ == Kind::NotEqual) keys_ = {low_};
      return set_key_range(-unbounded, unbounded);
  }
}

void ColumnFilter::prepare_comparison(Comparison comparison, Datum operand) {
  kind_ = Kind::Between;
  switch (comparison) {
    case Comparison::Equal: {
      const Value value{operand};
      return prepare_list({&value, 1});
    }
    case Comparison::NotEqual:
      kind_ = Kind::NotEqual;
      datums_ = {operand};
      break;
    case Comparison::Less:
    case Comparison::LessEqual:
      upper_ = {operand, comparison == Comparison::LessEqual};
      break;
    case Comparison::Greater:
    case Comparison::GreaterEqual:
      lower_ = {operand, comparison == Comparison::GreaterEqual};
      break;
  }
}

void ColumnFilter::prepare_list(std::span<const Value> operands) {
  for (const Value& operand : operands) {
    if (operand.is_null) continue;
    if (!has_order_key(physical_)) {
      datums_.push_back(operand.datum);
      continue;
    }
    const __int128_t key = first_key_from(operand.datum, false);
    const bool fits = key >= -highest_key(physical_) - 1 && key <= highest_key(physical_);
    if (fits && key < first_key_from(operand.datum, true)) keys_.push_back(static_cast<int64_t>(key));
  }
  if (!datums_.empty()) {
    std::ranges::sort(datums_, [&](const Datum& left, const Datum& right) { return compare_to(left, right) < 0; });
    kind_ = Kind::In;
    lower_ = {datums_.front(), true};
    upper_ = {datums_.back(), true};
  } else if (!keys_.empty()) {
    std::ranges::sort(keys_);
    keys_.erase(std::unique(keys_.begin(), keys_.end()), keys_.end());
    const bool has_gaps = __int128_t{keys_.back()} - keys_.front() >= std::ssize(keys_);
    kind_ = has_gaps ? Kind::In : Kind::Between;
    set_key_range(keys_.front(), keys_.back());
  }
}

bool ColumnFilter::absorb(const ColumnFilter& other) {
  if (column_ != other.column_ || kind_ != Kind::Between || other.kind_ != Kind::Between) return false;
  if (has_order_key(physical_)) {
    set_key_range(std::max(low_, other.low_), std::min(high_, other.high_));
    return true;
  }
  if ((lower_ && other.lower_) || (upper_ && other.upper_)) return false;
  if (other.lower_) lower_ = other.lower_;
  if (other.upper_) upper_ = other.upper_;
  return true;
}

int ColumnFilter::compare_to(const Datum& left, const Datum& right) const {
  return bytewise_ ? compare_bytes(left, right) : compare(type_.id, left, right);
}

bool ColumnFilter::is_below_range(const Datum& datum) const {
  if (has_order_key(physical_)) return order_key(physical_, datum) < low_;
  return lower_ && compare_to(datum, lower_->datum) < (lower_->inclusive ? 0 : 1);
}

bool ColumnFilter::is_above_range(const Datum& datum) const {
  if (has_order_key(physical_)) return order_key(physical_, datum) > high_;
  return upper_ && compare_to(datum, upper_->datum) > (upper_->inclusive ? 0 : -1);
}

bool ColumnFilter::matches_key(int64_t key) const {
  if (key < low_ || key > high_) return false;
  if (kind_ == Kind::Between) return true;
  if (kind_ == Kind::NotEqual) return key != keys_[0];
  if (kind_ == Kind::In) return std::ranges::binary_search(keys_, key);
  const auto bit = static_cast<uint64_t>(key - bitmap_.first);
  return (bitmap_.words[bit / 64] >> bit % 64 & 1) != 0;
}

bool ColumnFilter::matches_datum(const Datum& datum) const {
  if (has_order_key(physical_)) return matches_key(order_key(physical_, datum));
  if (kind_ == Kind::Between) return !is_below_range(datum) && !is_above_range(datum);
  if (datums_.size() == 1) return (compare_to(datum, datums_[0]) == 0) == (kind_ == Kind::In);
  return std::ranges::binary_search(datums_, datum,
                                    [&](const Datum& left, const Datum& right) { return compare_to(left, right) < 0; });
}

bool ColumnFilter::matches(const Value& value) const {
  if (value.is_null) return kind_ == Kind::IsNull;
  return kind_ > Kind::IsNotNull ? matches_datum(value.datum) : kind_ == Kind::IsNotNull;
}

bool ColumnFilter::may_match(const BlockColumn& column) const {
  if (kind_ == Kind::Nothing) return false;
  if (kind_ == Kind::IsNull) return column.has_nulls();
  if (column.null_count() == column.rows()) return false;
  if (kind_ == Kind::IsNotNull) return true;
  if (column.encoding() == Encoding::Single) return matches_datum(column.minimum().datum);
  return !is_below_range(column.maximum().datum) && !is_above_range(column.minimum().datum);
}

void ColumnFilter::apply(const ColumnData& column, Selection& selection) const {
  if (kind_ == Kind::Nothing) return selection.clear();
  apply_null_test(column, kind_ == Kind::IsNull, selection);
  if (kind_ > Kind::IsNotNull && !apply_with_simd(column, selection)) apply_to_values(column, selection);
}

bool ColumnFilter::apply_with_simd(const ColumnData& column, Selection& selection) const {
  if (!is_stored_as_integer(physical_) || column.stride_bytes != width_bytes(physical_)) return false;
  const kernels::Integers values{column.at(selection.first()), column.stride_bytes};
  const kernels::Interval range{static_cast<uint64_t>(low_), static_cast<uint64_t>(high_) - low_};
  if (kind_ == Kind::NotEqual) {
    kernels::keep_outside(values, {static_cast<uint64_t>(keys_[0]), 0}, selection);
    return true;
  }
  if (kind_ == Kind::InBitmap && physical_ == Physical::Int32 && bitmap_.size <= kernels::max_bitmap_bits) {
    kernels::keep_in_bitmap(values, range, bitmap_.words, low_ - bitmap_.first, selection);
    return true;
  }
  kernels::keep_inside(values, range, selection);
  return kind_ == Kind::Between;
}

void ColumnFilter::apply_to_values(const ColumnData& column, Selection& selection) const {
  const char* start = column.at(selection.first());
  const size_t stride_bytes = column.stride_bytes;
  if (is_stored_as_integer(physical_)) {
    return with_integer_type(width_bytes(physical_), [&]<class T>(T) {
      selection.keep_if([&](uint32_t offset) { return matches_key(load_unaligned<T>(start + offset * stride_bytes)); });
    });
  }
  selection.keep_if(
      [&](uint32_t offset) { return matches_datum(load_datum(physical_, 0, start + offset * stride_bytes)); });
}

bool prepare_filters(std::span<const Restriction> restrictions, std::span<const Type> columns,
                     std::vector<ColumnFilter>& filters) {
  filters.clear();
  for (const Restriction& restriction : restrictions) {
    ColumnFilter filter(restriction, columns[restriction.column]);
    if (std::ranges::none_of(filters, [&](ColumnFilter& earlier) { return earlier.absorb(filter); })) {
      filters.push_back(std::move(filter));
    }
  }
  std::ranges::sort(filters, {}, [](const ColumnFilter& filter) {
    return std::pair(!is_stored_as_integer(filter.physical_), filter.kind_);
  });
  return std::ranges::none_of(filters,
                              [](const ColumnFilter& filter) { return filter.kind_ == ColumnFilter::Kind::Nothing; });
}

}  // namespace firn::storage
