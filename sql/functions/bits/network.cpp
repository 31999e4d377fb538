// The operators and functions of inet and cidr.
#include "common/types/network.hpp"

#include <functional>

#include "sql/functions/registry.hpp"

namespace firn::sql {

template <>
struct SqlType<Inet> {
  static constexpr TypeId id = TypeId::Inet;
  static Inet read(const Datum& datum, TypeId) { return Inet::of(datum); }
  static Datum write(const Inet& inet, Arena& arena) { return inet.pack(arena); }
};

namespace {

using Cidr = As<TypeId::Cidr, Inet>;
using Address = unsigned __int128;

Address number_of(const Inet& inet) {
  Address number = 0;
  for (size_t i = 0; i < inet.size_bytes; ++i) number = number << 8 | inet.address[i];
  return number;
}

Inet with_number(Inet inet, Address number) {
  for (size_t i = inet.size_bytes; i-- > 0; number >>= 8) inet.address[i] = static_cast<uint8_t>(number);
  return inet;
}

Inet with_mask(Inet inet, int32_t bits) {
  if (bits < -1 || bits > inet.size_bits())
    throw SqlError(SqlState::InvalidParameterValue, "invalid mask length: {}", bits);
  inet.mask_bits = static_cast<uint8_t>(bits == -1 ? inet.size_bits() : bits);
  return inet;
}

Cidr network(Inet inet) { return inet.network(); }
Cidr network_with_mask(Cidr cidr, int32_t bits) { return with_mask(cidr, bits).network(); }
int32_t mask_length(Inet inet) { return inet.mask_bits; }
int32_t family(Inet inet) { return inet.size_bytes == 4 ? 4 : 6; }
bool same_family(Inet left, Inet right) { return left.size_bytes == right.size_bytes; }
Inet inverted(Inet inet) { return with_number(inet, ~number_of(inet)); }
Inet netmask(Inet inet) { return with_mask(with_number(inet, ~Address{0}).network(), -1); }
Inet hostmask(Inet inet) { return inverted(netmask(inet)); }
Inet broadcast(Inet inet) { return with_number(inet, number_of(inet) | number_of(hostmask(inet))); }

void require_same_family(const Inet& left, const Inet& right) {
  if (!same_family(left, right))
    throw SqlError(SqlState::InvalidParameterValue, "the addresses are of different families");
}

template <class Operation>
Inet combined(Inet left, Inet right) {
  require_same_family(left, right);
  left.mask_bits = std::max(left.mask_bits, right.mask_bits);
  return with_number(left, Operation()(number_of(left), number_of(right)));
}

bool share_prefix(const Inet& left, const Inet& right, int32_t bits) {
  return same_family(left, right) && with_mask(left, bits).network() == with_mask(right, bits).network();
}

bool overlap(Inet left, Inet right) { return share_prefix(left, right, std::min(left.mask_bits, right.mask_bits)); }
bool lies_in(Inet inner, Inet outer) { return inner.mask_bits >= outer.mask_bits && overlap(inner, outer); }
bool lies_strictly_in(Inet inner, Inet outer) { return inner.mask_bits > outer.mask_bits && overlap(inner, outer); }
bool covers(Inet outer, Inet inner) { return lies_in(inner, outer); }
bool covers_strictly(Inet outer, Inet inner) { return lies_strictly_in(inner, outer); }

Cidr merged(Inet left, Inet right) {
  require_same_family(left, right);
  int32_t bits = std::min(left.mask_bits, right.mask_bits);
  while (!share_prefix(left, right, bits)) --bits;
  return with_mask(left, bits).network();
}

SqlError address_out_of_range() { return {SqlState::NumericValueOutOfRange, "result is out of range"}; }

Inet moved(const Inet& inet, Int128 distance) {
  const Address number = number_of(inet) + static_cast<Address>(distance);
  const Inet result = with_number(inet, number);
  if (number_of(result) != number || (number < number_of(inet)) != (distance < 0)) throw address_out_of_range();
  return result;
}

Inet inet_plus(Inet inet, int64_t distance) { return moved(inet, distance); }
Inet plus_inet(int64_t distance, Inet inet) { return moved(inet, distance); }
Inet inet_minus(Inet inet, int64_t distance) { return moved(inet, -Int128{distance}); }

int64_t distance_between(Inet left, Inet right) {
  require_same_family(left, right);
  const auto distance = static_cast<Int128>(number_of(left) - number_of(right));
  if (distance < INT64_MIN || distance > INT64_MAX) throw address_out_of_range();
  return static_cast<int64_t>(distance);
}

template <bool shows_mask>
std::string written(Inet inet) {
  std::string text;
  append_inet(inet, shows_mask, text);
  return text;
}

std::string abbreviated(Inet inet) {
  return inet.mask_bits == inet.size_bits() ? written<false>(inet) : written<true>(inet);
}

// Without the parts that lie beyond the mask.
std::string abbreviated_network(Cidr cidr) {
  std::string text = written<false>(cidr);
  if (cidr.size_bytes == 4) {
    for (int32_t bytes = 4; bytes > std::max((cidr.mask_bits + 7) / 8, 1); --bytes) text.resize(text.rfind('.'));
  } else if (const auto groups = std::ranges::count(text, ':') - 1;
             text.ends_with("::") && groups > 1 && groups == (cidr.mask_bits + 15) / 16) {
    text.resize(text.size() - 2);
  }
  return text + "/" + std::to_string(cidr.mask_bits);
}

}  // namespace

void add_network_functions(Registry& registry) {
  using enum CastRule::Context;
  registry.add_relabel(TypeId::Cidr, TypeId::Inet, Implicit);
  registry.add<network>("network").alias({}).cast(Assignment);
  for (const TypeId from : {TypeId::Inet, TypeId::Cidr}) {
    for (const TypeId to : {TypeId::Text, TypeId::Varchar, TypeId::Char}) {
      registry.add<written<true>>({}).taking({from}).returning(to).cast(Assignment);
    }
  }
  registry.add<written<false>>("host");
  registry.add<abbreviated>("abbrev");
  registry.add<abbreviated_network>("abbrev");
  registry.add<with_mask>("set_masklen");
  registry.add<network_with_mask>("set_masklen");
  registry.add<mask_length>("masklen");
  registry.add<family>("family");
  registry.add<same_family>("inet_same_family");
  registry.add<netmask>("netmask");
  registry.add<hostmask>("hostmask");
  registry.add<broadcast>("broadcast");
  registry.add<merged>("inet_merge");
  registry.add<inverted>("~");
  registry.add<combined<std::bit_and<>>>("&");
  registry.add<combined<std::bit_or<>>>("|");
  registry.add<overlap>("&&");
  registry.add<lies_strictly_in>("<<");
  registry.add<lies_in>("<<=");
  registry.add<covers_strictly>(">>");
  registry.add<covers>(">>=");
  registry.add<inet_plus>("+");
  registry.add<plus_inet>("+");
  registry.add<inet_minus>("-");
  registry.add<distance_between>("-");
}

}  // namespace firn::sql
