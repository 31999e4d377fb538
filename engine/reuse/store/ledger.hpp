// The Ledger remembers, for all processes, what has been asked before and whether keeping it has paid. It only steers
// admission, so it takes no lock: a lost update or a forgotten key costs time, never an answer.
#pragma once

#include <atomic>
#include <cstdint>

#include "engine/reuse/store/shared_region.hpp"

namespace firn::engine::reuse {

class Ledger {
 public:
  class Account {
   public:
    // Returns whether it has been seen before.
    bool note_sighting() { return seen_.exchange(true); }
    // Whether it has ever come with another value than this one.
    bool varies(uint64_t value);

    // False while it sits out the pause that follows the end of its credit.
    bool may_try();
    // An attempt that did not pay, or not yet. Each beyond `credits` doubles the pause.
    void charge(uint32_t credits);
    void refund();

    // What the last run has shown: for a statement its time without reuse, for a result its bytes.
    uint64_t figure() const { return value_; }
    void set_figure(uint64_t figure) { value_ = figure; }

   private:
    friend class Ledger;

    std::atomic<uint64_t> key_;
    std::atomic<uint64_t> used_at_;
    std::atomic<uint64_t> value_;
    std::atomic<uint16_t> debts_;
    std::atomic<uint16_t> pause_;
    std::atomic<bool> seen_;
    std::atomic<bool> varies_;
  };

  Ledger();

  // A new key takes the place of one that has not been used for long.
  Account& operator[](uint64_t key);

 private:
  struct Accounts;

  SharedRegion region_;
};

}  // namespace firn::engine::reuse
