#include "storage/transaction/token_set.hpp"

#include <algorithm>

#include "storage/transaction/retry.hpp"

namespace firn::storage {
namespace {

// Transactions on a partition run one after the other, even if they only read.
Token::Mode mode_for(const Domain& domain, Access access) {
  return domain.partition || access == Access::Write ? Token::Mode::Exclusive : Token::Mode::Shared;
}

}  // namespace

void TokenSet::touch_first(Domain& domain, Access access) {
  if (!first_partition_) first_partition_ = domain.partition;
  take(domain, mode_for(domain, access)).used = access;
  if (access != Access::Write) return;
  const auto place = std::ranges::lower_bound(written_, domain.rank, {}, &Domain::rank);
  if (place == written_.end() || *place != &domain) written_.insert(place, &domain);
}

TokenSet::Entry* TokenSet::try_take(Domain& domain, Token::Mode mode, Token::Timeout patience) {
  for (Entry& entry : held_) {
    if (entry.domain != &domain) continue;
    if (entry.mode >= mode) return &entry;
    if (!domain.token.upgrade(Token::brief_wait)) return nullptr;
    entry.mode = mode;
    return &entry;
  }
  const bool in_order = is_in_order(domain);
  if (!domain.token.acquire(mode, in_order ? patience : Token::brief_wait)) return nullptr;
  if (in_order) highest_rank_ = domain.rank;
  return &held_.emplace_back(Entry{&domain, mode});
}

TokenSet::Entry& TokenSet::take(Domain& domain, Token::Mode mode) {
  if (Entry* entry = try_take(domain, mode, patience_)) return *entry;
  for (const Entry& entry : held_) want(*entry.domain, entry.mode);
  want(domain, mode);
  throw Retry{is_in_order(domain) ? Retry::Reason::Impatient : Retry::Reason::TokenOrder};
}

void TokenSet::want(Domain& domain, Token::Mode mode) {
  const auto place = std::ranges::lower_bound(wanted_, domain.rank, {}, [](const Entry& e) { return e.domain->rank; });
  if (place != wanted_.end() && place->domain == &domain) {
    place->mode = std::max(place->mode, mode);
  } else {
    wanted_.insert(place, {&domain, mode});
  }
}

void TokenSet::predict(Domain& domain, Access access) { want(domain, mode_for(domain, access)); }

void TokenSet::take_predicted() {
  // take() adds to wanted_ only when it throws.
  for (const Entry& entry : wanted_) take(*entry.domain, entry.mode);
  wanted_.clear();
}

bool TokenSet::try_take_written() {
  return std::ranges::all_of(
      written_, [this](Domain* domain) { return try_take(*domain, Token::Mode::Exclusive, Token::forever); });
}

void TokenSet::take_written() {
  for (Domain* domain : written_) try_take(*domain, Token::Mode::Exclusive, Token::forever);
}

void TokenSet::release() {
  for (const Entry& entry : held_) entry.domain->token.release(entry.mode);
  held_.clear();
}

bool TokenSet::holds(const Domain& domain) const {
  return std::ranges::find(held_, &domain, &Entry::domain) != held_.end();
}

}  // namespace firn::storage
