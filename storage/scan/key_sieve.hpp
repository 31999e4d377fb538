// A KeySieve is a Bloom filter over keys of one or more integer columns. A hash join makes it from its build side, so
// that the scan on the probe side can drop most rows without a partner before it unpacks their other columns.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "common/ids.hpp"

namespace firn::storage {

class KeySieve {
 public:
  // Between 8 and 16 bits for each key, which lets through from 4% to 1% of the others.
  static size_t words_for(uint64_t keys) { return std::bit_ceil(keys / 8 + 2); }
  // Folds the columns of a key into a hash that starts as zero.
  static uint64_t fold(uint64_t hash, int64_t column) {
    constexpr uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    return (std::rotl(hash, 32) ^ static_cast<uint64_t>(column)) * golden_ratio;
  }

  KeySieve() = default;
  // The words are zeros, and outlive the sieve.
  explicit KeySieve(std::span<uint64_t> words) : words_(words.data()), shift_(64 - std::countr_zero(words.size())) {}

  void add(uint64_t hash) { words_[hash >> shift_] |= bits_of(hash); }
  bool may_contain(uint64_t hash) const { return (~words_[hash >> shift_] & bits_of(hash)) == 0; }

 private:
  // All in one word, so that a test costs one cache miss at most. They come from just below the word's number.
  uint64_t bits_of(uint64_t hash) const {
    const uint64_t choice = hash >> (shift_ - 18);
    return uint64_t{1} << choice % 64 | uint64_t{1} << (choice >> 6) % 64 | uint64_t{1} << (choice >> 12) % 64;
  }

  uint64_t* words_ = nullptr;
  int shift_ = 0;
};

// A scan may leave out the rows whose key is not in the sieve, or has a NULL. It need not.
struct SieveTest {
  std::span<const ColumnPosition> columns;
  KeySieve sieve;
};

}  // namespace firn::storage
