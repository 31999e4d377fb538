#include "engine/reuse/store/ledger.hpp"

#include <algorithm>
#include <array>

namespace firn::engine::reuse {

struct Ledger::Accounts {
  std::atomic<uint64_t> clock;
  std::array<std::array<Account, 4>, 8192> sets;
};

bool Ledger::Account::varies(uint64_t value) {
  const uint64_t before = value_.exchange(value);
  if (note_sighting() && before != value) varies_ = true;
  return varies_;
}

bool Ledger::Account::may_try() {
  const uint16_t pause = pause_;
  if (pause > 0) pause_ = pause - 1;
  return pause == 0;
}

void Ledger::Account::charge(uint32_t credits) {
  // What never pays is still tried once in 128 times, since workloads change.
  constexpr uint32_t most_doublings = 7;
  const uint32_t debts = std::min(debts_ + 1U, credits + most_doublings);
  debts_ = debts;
  pause_ = debts > credits ? 1U << (debts - credits) : 0;
}

void Ledger::Account::refund() {
  debts_ = 0;
  pause_ = 0;
}

Ledger::Ledger() : region_(sizeof(Accounts)) {}

Ledger::Account& Ledger::operator[](uint64_t key) {
  Accounts& accounts = *region_.as<Accounts>();
  auto& set = accounts.sets[key % accounts.sets.size()];
  auto account = std::ranges::find_if(set, [key](const Account& each) { return each.key_ == key; });
  if (account == set.end()) {
    account = std::ranges::min_element(set, {}, [](const Account& each) { return each.used_at_.load(); });
    account->key_ = key;
    account->value_ = 0;
    account->seen_ = false;
    account->varies_ = false;
    account->refund();
  }
  account->used_at_ = ++accounts.clock;
  return *account;
}

}  // namespace firn::engine::reuse
