// Rows often lie in the order of an integer key that counts up, so that a row's place is its key plus a constant.
// RowGuesses learns those constants from an index's lookups, for each stretch of keys, and then spares later lookups
// the tree and its cache misses. A guess is only a place to look at, so nothing has to keep the guesses right.
//
// Readers that share a token may call anything but fit() at once.
#pragma once

#include <atomic>
#include <bit>
#include <optional>
#include <span>
#include <vector>

#include "common/types/value.hpp"

namespace firn::storage {

class RowGuesses {
 public:
  // What is known about one key and its neighbours. A place is the chunk and slot of a row id.
  class Stretch {
   public:
    Stretch(uint64_t& entry, int64_t last_column) : entry_(entry), seen_(entry_.load(relaxed)), key_(last_column) {}

    std::optional<uint64_t> guess() const {
      return confidence() >= 2 ? std::optional((seen_ + key_) & place_mask) : std::nullopt;
    }
    void learn(uint64_t place) const {
      const uint64_t distance = (place - key_) & place_mask;
      if (distance != (seen_ & place_mask)) {
        entry_.store(confidence() == 0 ? distance : seen_ - one_confirmation, relaxed);
      } else if (confidence() < 3) {
        entry_.store(seen_ + one_confirmation, relaxed);
      }
    }

   private:
    static constexpr auto relaxed = std::memory_order_relaxed;
    static constexpr uint64_t one_confirmation = uint64_t{1} << 48;
    static constexpr uint64_t place_mask = one_confirmation - 1;

    uint64_t confidence() const { return seen_ / one_confirmation; }

    std::atomic_ref<uint64_t> entry_;
    uint64_t seen_;
    uint64_t key_;
  };

  // Makes room for an index of this size, and forgets all if it has to grow.
  void fit(size_t keys) {
    if (keys >= entries_.size() * keys_per_entry) entries_.assign(std::bit_ceil(keys / keys_per_entry + 32), 0);
  }
  bool empty() const { return entries_.empty(); }

  // The key's values are integers.
  Stretch stretch_of(std::span<const Value> key) const {
    constexpr uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    uint64_t hash = 0;
    for (const Value& value : key.first(key.size() - 1)) hash = (std::rotl(hash, 32) + value.datum.low) * golden_ratio;
    const int64_t last = key.back().datum.low;
    return {entries_[((hash >> 32) + last / keys_per_stretch) & (entries_.size() - 1)], last};
  }

 private:
  static constexpr int64_t keys_per_stretch = 1024;
  // Far fewer than that, so that stretches rarely share an entry. Those that are not used cost no cache.
  static constexpr size_t keys_per_entry = 64;

  mutable std::vector<uint64_t> entries_;
};

}  // namespace firn::storage
