// Random numbers and UUIDs.
#include <array>
#include <cmath>

#include <sys/random.h>

#include "common/assert.hpp"
#include "common/types/hash_word.hpp"
#include "sql/functions/registry.hpp"

namespace firn::sql {
namespace {

template <class T>
T from_kernel() {
  T value;
  FIRN_ASSERT(getrandom(&value, sizeof value, 0) == sizeof value);
  return value;
}

// The state is a counter, which each draw hashes. Zero means that it has no seed yet.
double draw(Environment& environment) {
  uint64_t& state = environment.random_state();
  if (state == 0) state = from_kernel<uint64_t>();
  return std::ldexp(static_cast<double>(hash_word(state++) >> 11), -53);
}

Void set_seed(Environment& environment, double seed) {
  if (!(std::abs(seed) <= 1))
    throw SqlError(SqlState::InvalidParameterValue, "setseed parameter {} is out of allowed range [-1,1]", seed);
  environment.random_state() = hash_word(std::bit_cast<uint64_t>(seed));
  return {};
}

// What TABLESAMPLE calls, under names that no query spells.
double sample_share(std::optional<double> percent) {
  if (percent && *percent >= 0 && *percent <= 100) return *percent / 100;
  throw SqlError(SqlState::InvalidTablesampleArgument, "sample percentage must be between 0 and 100");
}

int64_t sample_seed(std::optional<double> seed) {
  if (!seed) throw SqlError(SqlState::InvalidTablesampleRepeat, "the argument of REPEATABLE cannot be null");
  return static_cast<int64_t>(hash_word(std::bit_cast<uint64_t>(*seed)));
}

double sample_draw(int64_t row_id, int64_t seed) {
  return std::ldexp(static_cast<double>(hash_word(hash_word(row_id) + seed) >> 11), -53);
}

// Version 4.
AnyElement random_uuid() {
  auto bytes = from_kernel<std::array<uint8_t, sizeof(Datum)>>();
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  return {std::bit_cast<Datum>(bytes)};
}

}  // namespace

void add_random_functions(Registry& registry) {
  registry.add<draw>("random");
  registry.add<set_seed>("setseed");
  registry.add<sample_share>("sample share");
  registry.add<sample_seed>("sample seed");
  registry.add<sample_draw>("sample draw");
  registry.add<random_uuid>("gen_random_uuid").returning(TypeId::Uuid).volatility(Volatility::Volatile);
}

}  // namespace firn::sql
