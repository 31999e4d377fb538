// The tokens of one transaction. It waits for a token only if that ranks above all that it holds, so waits cannot form
// a cycle; any other it tries for a moment.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "storage/transaction/domain.hpp"

namespace firn::storage {

enum class Access : uint8_t { None, Read, Write };

class TokenSet {
 public:
  struct Entry {
    Domain* domain;
    Token::Mode mode;
    Access used = Access::None;
  };

  // Throws Retry.
  void touch(Domain& domain, Access access) {
    for (const Entry& entry : held_) {
      if (entry.domain == &domain && entry.used >= access) return;
    }
    touch_first(domain, access);
  }
  void predict(Domain& domain, Access access);
  // Throws Retry.
  void take_predicted();
  // Takes the tokens of all written domains, if that is possible without giving up any.
  bool try_take_written();
  // The same, while it holds none.
  void take_written();
  void release();

  void end() {
    release();
    written_.clear();
  }
  void begin() {
    first_partition_.reset();
    visible_lsn_ = {};
  }
  void set_patience(Token::Timeout patience) { patience_ = patience; }
  Token::Timeout patience() const { return patience_; }
  bool holds(const Domain& domain) const;
  std::span<const Entry> held() const { return held_; }
  std::span<Domain* const> written() const { return written_; }
  std::optional<PartitionId> first_partition() const { return first_partition_; }
  // The newest commit that it was told to observe().
  Lsn visible_lsn() const { return visible_lsn_; }
  void observe(Lsn lsn) { visible_lsn_ = visible_lsn_ < lsn ? lsn : visible_lsn_; }

 private:
  void touch_first(Domain& domain, Access access);
  Entry* try_take(Domain& domain, Token::Mode mode, Token::Timeout patience);
  bool is_in_order(const Domain& domain) const { return held_.empty() || domain.rank > highest_rank_; }
  Entry& take(Domain& domain, Token::Mode mode);
  void want(Domain& domain, Token::Mode mode);

  std::vector<Entry> held_;
  uint64_t highest_rank_ = 0;
  std::vector<Entry> wanted_;     // By rank. Outlives the transaction, which may be started over.
  std::vector<Domain*> written_;  // By rank.
  Token::Timeout patience_ = Token::forever;
  std::optional<PartitionId> first_partition_;
  Lsn visible_lsn_{};
};

}  // namespace firn::storage
