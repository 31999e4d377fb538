// A KeySieve is a Bloom filter over keys of one or more integer columns. A hash join makes it from its build side, so
// that the scan on the probe side can drop most rows without a partner before it unpacks their other columns.
//
// All of its arithmetic has 32 bits, so that a SIMD register tests as many keys as it can.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "common/ids.hpp"

namespace firn::storage {

class KeySieve {
 public:
  // Between 8 and 16 bits for each key, which lets through from 5% to 1% of the others.
  static size_t words_for(uint64_t keys) { return std::bit_ceil(keys / 4 + 2); }
  // Folds the columns of a key into a hash that starts as zero. A value's width makes no difference.
  static uint32_t fold(uint32_t hash, int64_t column) {
    const auto low = static_cast<int32_t>(column);
    const auto excess = static_cast<uint32_t>((static_cast<uint64_t>(column) - low) >> 32);
    return (hash ^ hash >> 16 ^ (low + excess * mixer)) * golden_ratio;
  }

  KeySieve() = default;
  // The words are zeros, and outlive the sieve.
  explicit KeySieve(std::span<uint32_t> words) : words_(words.data()), shift_(32 - std::countr_zero(words.size())) {}

  void add(uint32_t hash) { words_[hash >> shift_] |= bits_of(hash); }
  bool may_contain(uint32_t hash) const { return (~words_[hash >> shift_] & bits_of(hash)) == 0; }

  // For a kernel that does the same to many hashes.
  const uint32_t* words() const { return words_; }
  int shift() const { return shift_; }
  // All in one word, so that a test costs one cache miss at most.
  static uint32_t bits_of(uint32_t hash) {
    const uint32_t choice = (hash ^ hash >> 15) * mixer;
    return 1U << (choice >> 27) | 1U << (choice >> 22) % 32 | 1U << (choice >> 17) % 32;
  }

 private:
  static constexpr uint32_t golden_ratio = 0x9e3779b1;
  static constexpr uint32_t mixer = 0x85ebca6b;

  uint32_t* words_ = nullptr;
  int shift_ = 0;
};

// A scan may leave out the rows whose key is not in the sieve, or has a NULL. It need not.
struct SieveTest {
  std::span<const ColumnPosition> columns;
  KeySieve sieve;
};

}  // namespace firn::storage
