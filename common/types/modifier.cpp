// Type modifiers: the numbers in numeric(12, 2), varchar(10) and timestamp(3).
#include "common/types/array.hpp"
#include "common/types/ascii.hpp"
#include "common/types/bit_string.hpp"
#include "common/types/datetime/interval_modifier.hpp"
#include "common/types/datetime/time_with_zone.hpp"
#include "common/types/numeric/numeric.hpp"
#include "common/types/type_info.hpp"
#include "common/types/user_types.hpp"
#include "common/types/utf8.hpp"

namespace firn {
namespace {

constexpr int32_t max_string_length = 10 * 1024 * 1024;
constexpr int32_t max_numeric_precision = 1000;
constexpr int32_t max_second_precision = 6;

int32_t checked_argument(TypeId id, std::string_view what, int32_t value, int32_t min, int32_t max) {
  if (value >= min && value <= max) return value;
  throw SqlError(SqlState::InvalidParameterValue, "{} {} for type {} must be between {} and {}", what, value,
                 type_info(id).sql_name, min, max);
}

int32_t second_precision(TypeId id, int32_t digits) {
  return checked_argument(id, "precision", std::min(digits, max_second_precision), 0, max_second_precision);
}

Datum fit_string(Type type, const Datum& datum, bool explicit_cast, Arena& arena) {
  const std::string_view text = Text::view_of(datum);
  const auto limit = static_cast<size_t>(type.length());
  if (type.id == TypeId::Varchar && text.size() <= limit) return datum;
  const size_t length = utf8::length(text);
  if (length > limit) {
    const std::string_view kept = utf8::prefix(text, limit);
    if (explicit_cast || ascii::without_padding(text).size() <= kept.size()) return Text(kept).datum();
    throw SqlError(SqlState::StringDataRightTruncation, "value too long for type {}", type_name(type));
  }
  if (type.id == TypeId::Varchar || length == limit) return datum;
  const size_t size = text.size() + limit - length;
  char small[Text::inline_bytes];
  char* padded = size <= sizeof small ? small : arena.allocate(size);
  std::fill(std::ranges::copy(text, padded).out, padded + size, ' ');
  return Text({padded, size}).datum();
}

Datum fit_elements(Type element, const Datum& array, bool explicit_cast, Arena& arena) {
  std::vector<Value> elements = Array(array).elements();
  for (Value& value : elements) {
    if (!value.is_null) value.datum = fit_modifier(element, value.datum, explicit_cast, arena);
  }
  return reshape_like(array, element.id, elements, arena);
}

}  // namespace

std::string type_name(Type type, const UserTypes* user_types) {
  if (user_types != nullptr && type.domain != TypeId::Invalid) type = {type.domain};
  const TypeInfo info = type_info(type.id);
  if (info.element != TypeId::Invalid) return type_name({info.element, type.modifier}, user_types) + "[]";
  std::string name(info.sql_name);
  if (user_types != nullptr && is_user_type(type.id)) return user_types->name(type.id).value_or(name);
  if (!type.has_modifier()) return name;
  switch (type.id) {
    case TypeId::Numeric:
      return fmt::format("{}({},{})", name, type.precision(), type.scale());
    case TypeId::Char:
    case TypeId::Varchar:
      return fmt::format("{}({})", name, type.length());
    case TypeId::Bit:
    case TypeId::VarBit:
      return fmt::format("{}({})", name, type.modifier);
    case TypeId::Time:
    case TypeId::TimeTz:
    case TypeId::Timestamp:
    case TypeId::TimestampTz:
      return name.insert(name.find(' '), fmt::format("({})", type.modifier));
    case TypeId::Interval: {
      const auto modifier = IntervalModifier::decode(type.modifier);
      name += modifier.fields_name().value_or("");
      return modifier.precision == IntervalModifier::any_precision ? name
                                                                   : fmt::format("{}({})", name, modifier.precision);
    }
    default:
      return name;
  }
}

int32_t make_modifier(TypeId id, std::span<const int32_t> arguments) {
  if (arguments.empty()) return -1;
  if (const TypeId element = type_info(id).element; element != TypeId::Invalid)
    return make_modifier(element, arguments);
  const size_t count = arguments.size();
  switch (id) {
    case TypeId::Char:
    case TypeId::Varchar:
      if (count > 1) break;
      return Type::with_length(id, checked_argument(id, "length", arguments[0], 1, max_string_length)).modifier;
    case TypeId::Numeric: {
      if (count > 2) break;
      constexpr int32_t max = max_numeric_precision;
      const int32_t precision = checked_argument(id, "precision", arguments[0], 1, max);
      return Type::numeric(precision, count == 1 ? 0 : checked_argument(id, "scale", arguments[1], -max, max)).modifier;
    }
    case TypeId::Bit:
    case TypeId::VarBit:
      if (count > 1) break;
      return checked_argument(id, "length", arguments[0], 1, 8 * max_string_length);
    case TypeId::Time:
    case TypeId::TimeTz:
    case TypeId::Timestamp:
    case TypeId::TimestampTz:
      if (count > 1) break;
      return second_precision(id, arguments[0]);
    case TypeId::Interval: {
      const IntervalModifier modifier{
          arguments[0], count == 1 ? IntervalModifier::any_precision : second_precision(id, arguments[1])};
      if (count > 2 || !modifier.fields_name()) break;
      return modifier.encode();
    }
    default:
      throw SqlError(SqlState::SyntaxError, "type modifier is not allowed for type \"{}\"", type_info(id).name);
  }
  throw SqlError(SqlState::InvalidParameterValue, "invalid modifier for type {}", type_info(id).sql_name);
}

Datum fit_modifier(Type type, Datum datum, bool explicit_cast, Arena& arena) {
  if (!type.has_modifier()) return datum;
  switch (type.id) {
    case TypeId::Char:
    case TypeId::Varchar:
      return fit_string(type, datum, explicit_cast, arena);
    case TypeId::Numeric:
      return numeric::fit(arena, Numeric(datum), type).datum();
    case TypeId::Time:
    case TypeId::Timestamp:
    case TypeId::TimestampTz:
      if (!is_finite(static_cast<Timestamp>(datum.low))) return datum;
      return {static_cast<int64_t>(round_micros(datum.low, type.modifier))};
    case TypeId::TimeTz: {
      const TimeTz time{datum.low};
      const Time rounded{static_cast<int64_t>(round_micros(raw(local_time(time)), type.modifier))};
      return {raw(make_time_tz(rounded, seconds_east_of(time)))};
    }
    case TypeId::Bit:
    case TypeId::VarBit:
      return fit_bits(type, datum, explicit_cast, arena);
    case TypeId::Interval:
      return IntervalModifier::decode(type.modifier).fit(Interval::of(datum)).datum();
    default:
      break;
  }
  const TypeId element = type_info(type.id).element;
  return element == TypeId::Invalid ? datum : fit_elements({element, type.modifier}, datum, explicit_cast, arena);
}

}  // namespace firn
