// A ColumnFilter is a Restriction adapted to its column's type, once for each scan. It tests single values and hot
// rows itself; BlockFilter adapts it further to one frozen column. Once prepared, any number of threads may use it. It
// refers to the bytes of the restriction's operands and to its bitmap.
//
// A scan of a chunk goes: prepare a BlockFilter for each filter whose column is frozen, which narrows the range; then
// for each stretch of it Selection::reset(), apply() of every filter, Selection::finish(), and unpack().
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "storage/block/column_data.hpp"
#include "storage/scan/restriction.hpp"

namespace firn::storage {

class BlockColumn;

class ColumnFilter {
 public:
  ColumnFilter(const Restriction& restriction, Type type);

  ColumnPosition column() const { return column_; }
  bool is_optional() const { return kind_ == Kind::InBitmap; }
  bool matches(const Value& value) const;
  // Removes the rows that do not match. Reads no row outside the selection's stretch.
  void apply(const ColumnData& column, Selection& selection) const;
  // By the minimum, the maximum and the count of NULLs. False: no row matches. True: the block has to be scanned.
  bool may_match(const BlockColumn& column) const;

 private:
  friend class BlockFilter;
  friend bool prepare_filters(std::span<const Restriction>, std::span<const Type>, std::vector<ColumnFilter>&);

  // Ordered by cost. Only IsNull passes a NULL.
  enum class Kind : uint8_t { Nothing, IsNull, IsNotNull, Between, NotEqual, InBitmap, In };
  struct Bound {
    Datum datum;
    bool inclusive;
  };

  void prepare_comparison(Comparison comparison, Datum operand);
  void prepare_key_comparison(Comparison comparison, Datum operand);
  void prepare_list(std::span<const Value> operands);
  // Takes on the test of `other` too, if both are ranges of one column.
  bool absorb(const ColumnFilter& other);

  // The lowest key that is not less than, or with `strictly` is above, the operand. It may be out of range.
  __int128_t first_key_from(const Datum& operand, bool strictly) const;
  void set_key_range(__int128_t low, __int128_t high);

  int compare_to(const Datum& left, const Datum& right) const;
  bool is_below_range(const Datum& datum) const;
  bool is_above_range(const Datum& datum) const;
  bool matches_key(int64_t key) const;
  bool matches_datum(const Datum& datum) const;
  bool apply_with_simd(const ColumnData& column, Selection& selection) const;
  void apply_to_values(const ColumnData& column, Selection& selection) const;

  Kind kind_ = Kind::Nothing;
  ColumnPosition column_;
  Type type_;
  Physical physical_;
  bool bytewise_;

  // For types with an order_key(). All matches lie in the range. NotEqual leaves out its one key.
  int64_t low_ = INT64_MIN;
  int64_t high_ = INT64_MAX;
  std::vector<int64_t> keys_;  // Ascending.
  KeyBitmap bitmap_;

  // For the other types, likewise.
  std::optional<Bound> lower_;
  std::optional<Bound> upper_;
  std::vector<Datum> datums_;
};

// Replaces `filters` with those for a scan of a table with these columns: ranges of one column are joined, and cheap
// tests come first. False if no row can match.
bool prepare_filters(std::span<const Restriction> restrictions, std::span<const Type> columns,
                     std::vector<ColumnFilter>& filters);

}  // namespace firn::storage
