// The modifier of an interval type: which fields it keeps, as in INTERVAL DAY TO SECOND(3).
#pragma once

#include <optional>
#include <string_view>

#include "common/types/datetime/date_unit.hpp"
#include "common/types/datetime/datetime.hpp"

namespace firn {

struct IntervalModifier {
  // PostgreSQL's bits, which its parser emits and clients see.
  enum Field : int32_t {
    Month = 1 << 1,
    Year = 1 << 2,
    Day = 1 << 3,
    Hour = 1 << 10,
    Minute = 1 << 11,
    Second = 1 << 12
  };
  static constexpr int32_t all_fields = 0x7fff;
  static constexpr int32_t any_precision = 0xffff;

  int32_t fields = all_fields;
  int32_t precision = any_precision;

  static IntervalModifier decode(int32_t modifier) {
    return modifier < 0 ? IntervalModifier{} : IntervalModifier{modifier >> 16, modifier & any_precision};
  }
  int32_t encode() const { return fields == all_fields && precision == any_precision ? -1 : fields << 16 | precision; }

  // As in " day to second". Empty if SQL has no such range of fields.
  std::optional<std::string_view> fields_name() const;
  DateUnit smallest_unit() const;
  Interval fit(Interval interval) const;
};

}  // namespace firn
