#pragma once

#include <cstdint>

namespace firn {

// Spreads the bits of a word, as SplitMix64 does. Stored data depends on the result, so it can never change.
constexpr uint64_t hash_word(uint64_t word) {
  word += 0x9e3779b97f4a7c15;
  word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
  word = (word ^ word >> 27) * 0x94d049bb133111eb;
  return word ^ word >> 31;
}

}  // namespace firn
