// A small seeded generator (SplitMix64) with TPC-C's distributions. The same seed gives the same values everywhere.
#pragma once

#include <cstdint>
#include <string>

namespace firn::chbench {

class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  // An independent generator for one numbered part of the work.
  Random split(uint64_t part) const { return Random(Random(state_ ^ Random(part).next()).next()); }

  uint64_t next() {
    uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  // Uniform, with both ends included.
  int32_t between(int32_t low, int32_t high) {
    return low + static_cast<int32_t>((next() >> 32) * static_cast<uint64_t>(high - low + 1) >> 32);
  }
  bool percent(int32_t chance) { return between(1, 100) <= chance; }

  // TPC-C's NURand(A, x, y) with its constant C.
  int32_t skewed(int32_t a, int32_t c, int32_t low, int32_t high) {
    int32_t bits = between(0, a);
    return ((bits | between(low, high)) + c) % (high - low + 1) + low;
  }

 private:
  uint64_t state_;
};

// The last name that TPC-C spells from a number's three digits.
inline std::string last_name(int32_t number) {
  constexpr const char* syllables[] = {"BAR", "OUGHT", "ABLE", "PRI", "PRES", "ESE", "ANTI", "CALLY", "ATION", "EING"};
  return std::string(syllables[number / 100]).append(syllables[number / 10 % 10]).append(syllables[number % 10]);
}

// NURand's C for last names must differ between load and run by 65 to 119, but not by 96 or 112.
constexpr int32_t name_skew_at_load = 157;
constexpr int32_t name_skew_at_run = 223;

}  // namespace firn::chbench
