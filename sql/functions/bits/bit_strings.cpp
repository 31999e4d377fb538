// The operators and functions of bit and varbit, whose values are strings of the characters 0 and 1.
#include <functional>

#include "sql/functions/registry.hpp"
#include "sql/functions/strings/slicing.hpp"

namespace firn::sql {
namespace {

using Bits = As<TypeId::Bit, std::string_view>;
using OwnedBits = As<TypeId::Bit, std::string>;

template <class Operation>
OwnedBits bitwise(Bits left, Bits right) {
  if (left.size() != right.size()) throw SqlError(SqlState::StringDataLengthMismatch, "the bit strings differ in size");
  std::string result(left);
  for (size_t i = 0; i < result.size(); ++i)
    result[i] = static_cast<char>('0' + Operation()(left[i] & 1, right[i] & 1));
  return result;
}

template <class Operation>
std::optional<OwnedBits> bitwise_over(Group<Bits> group) {
  std::optional<OwnedBits> result;
  group.for_each([&](Bits bits) {
    result = result ? bitwise<Operation>(std::string_view(*result), bits) : OwnedBits(std::string(bits));
  });
  return result;
}

OwnedBits complement(Bits bits) {
  return bitwise<std::bit_xor<>>(bits, std::string_view(std::string(bits.size(), '1')));
}

OwnedBits shifted(Bits bits, int64_t to_left) {
  const size_t lost = std::min<size_t>(std::abs(to_left), bits.size());
  if (to_left > 0) return std::string(bits.substr(lost)).append(lost, '0');
  return std::string(lost, '0').append(bits.substr(0, bits.size() - lost));
}

OwnedBits shift_left(Bits bits, int32_t count) { return shifted(bits, count); }
OwnedBits shift_right(Bits bits, int32_t count) { return shifted(bits, -int64_t{count}); }
OwnedBits joined_bits(Bits left, Bits right) { return std::string(left).append(right); }

std::string_view cut_bits(std::string_view bits, Slice slice) {
  return bits.substr(std::min(slice.skipped, bits.size()), slice.kept);
}
Bits some_bits(Bits bits, int32_t start, int32_t length) { return cut_bits(bits, {start, length}); }
Bits bits_from(Bits bits, int32_t start) { return cut_bits(bits, {start, {}}); }
OwnedBits overlay_bits(Bits bits, Bits other, int32_t start, int32_t length) {
  return overlay_with(cut_bits, bits, other, start, length);
}
OwnedBits overlay_all_bits(Bits bits, Bits other, int32_t start) {
  return overlay_bits(bits, other, start, static_cast<int32_t>(other.size()));
}

int32_t bits_position(Bits bits, Bits wanted) { return bits.empty() ? 0 : static_cast<int32_t>(bits.find(wanted) + 1); }
int32_t size_in_bits(Bits bits) { return static_cast<int32_t>(bits.size()); }
int32_t size_in_bytes(Bits bits) { return (size_in_bits(bits) + 7) / 8; }
int64_t count_ones(Bits bits) { return std::ranges::count(bits, '1'); }

int32_t bit_at(Bits bits, int32_t index) {
  if (index >= 0 && index < size_in_bits(bits)) return bits[index] & 1;
  throw SqlError(SqlState::ArraySubscriptError, "bit index {} out of valid range (0..{})", index,
                 size_in_bits(bits) - 1);
}

OwnedBits with_bit(Bits bits, int32_t index, int32_t bit) {
  bit_at(bits, index);
  if (bit != 0 && bit != 1) throw SqlError(SqlState::InvalidParameterValue, "new bit must be 0 or 1");
  return std::string(bits).replace(index, 1, bit == 0 ? "0" : "1");
}

template <class Integer>
Integer bits_to_integer(Bits bits) {
  if (bits.size() > 8 * sizeof(Integer))
    throw SqlError(SqlState::NumericValueOutOfRange, "{} bits are too many for the type", bits.size());
  uint64_t value = 0;
  for (const char bit : bits) value = value << 1 | (bit & 1);
  return static_cast<Integer>(value);
}

// The lowest `length` bits, with the sign repeated if there are too few.
OwnedBits integer_to_bits(int64_t value, int32_t length) {
  std::string bits(std::max(length, 1), '0');
  for (size_t i = bits.size(); i-- > 0; value >>= 1) bits[i] = static_cast<char>('0' + (value & 1));
  return bits;
}

}  // namespace

void add_bit_string_functions(Registry& registry) {
  using enum CastRule::Context;
  using enum TypeId;
  registry.add_relabel(Bit, VarBit, Implicit);
  registry.add_relabel(VarBit, Bit, Implicit);
  registry.add_cast<bits_to_integer<int32_t>>(Explicit);
  registry.add_cast<bits_to_integer<int64_t>>(Explicit);
  registry.add_cast<integer_to_bits>(Explicit).overload({Int4, Int4}).cast(Explicit);
  registry.add<bitwise<std::bit_and<>>>("&");
  registry.add<bitwise<std::bit_or<>>>("|");
  registry.add<bitwise<std::bit_xor<>>>("#");
  registry.add<bitwise_over<std::bit_and<>>>("bit_and");
  registry.add<bitwise_over<std::bit_or<>>>("bit_or");
  registry.add<bitwise_over<std::bit_xor<>>>("bit_xor");
  registry.add<complement>("~");
  registry.add<shift_left>("<<");
  registry.add<shift_right>(">>");
  registry.add<joined_bits>("||").taking({VarBit, VarBit}).returning(VarBit);
  registry.add<some_bits>("substring");
  registry.add<bits_from>("substring");
  registry.add<overlay_bits>("overlay");
  registry.add<overlay_all_bits>("overlay");
  registry.add<bits_position>("position");
  registry.add<size_in_bits>("length").alias("bit_length");
  registry.add<size_in_bytes>("octet_length");
  registry.add<count_ones>("bit_count");
  registry.add<bit_at>("get_bit");
  registry.add<with_bit>("set_bit");
}

}  // namespace firn::sql
