// A GroupEditor adds groups to those of an entry and subtracts others, and packs the outcome. The bytes of all values
// that it is given have to outlive it. Once a call has returned false, the groups have to be computed afresh.
#pragma once

#include "engine/reuse/groups/kept_rows.hpp"

namespace firn::engine::reuse {

class GroupEditor {
 public:
  struct Packed {
    std::optional<std::string> bulk;  // Nothing if the old one stays.
    std::string overlay;
  };

  // `kept` may be null, and else has to outlive it.
  GroupEditor(const GroupShape& shape, const KeptRows* kept);

  // All rows of `group` have the same argument for each extreme, which is in its first column.
  bool apply(const Value* group, bool subtracts);
  // For a finer group, whose extremes are states. Not together with apply().
  bool absorb(const Value* group);
  std::optional<Packed> finish();

 private:
  // So many more rows of a group have this argument.
  struct Tally {
    uint32_t row;
    uint32_t state;
    Datum value;
    int64_t rows;
  };

  Value* row(size_t number) { return &values_[number * shape_.width()]; }
  uint32_t find_or_add(const Value* keys);
  uint32_t add_row(uint64_t hash, uint32_t origin);
  bool add_up(const GroupState& state, Value& total, const Value& amount, bool subtracts);
  // Negative if `left` is the better.
  int rank(const GroupState& state, Datum left, Datum right) const;
  bool settle_extremes();
  bool settle(const GroupState& state, Value* group, std::span<const Tally> tallies) const;
  Packed fold();

  const GroupShape& shape_;
  const KeptRows* kept_;
  std::vector<Value> values_;
  std::vector<uint64_t> hashes_;
  std::vector<uint32_t> origins_;
  std::vector<uint32_t> buckets_;
  std::vector<Tally> tallies_;
  Arena arena_;
};

}  // namespace firn::engine::reuse
