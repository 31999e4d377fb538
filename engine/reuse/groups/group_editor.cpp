#include "engine/reuse/groups/group_editor.hpp"

#include <algorithm>
#include <cmath>

#include "common/types/numeric/numeric.hpp"
#include "common/types/type_info.hpp"

namespace firn::engine::reuse {

GroupEditor::GroupEditor(const GroupShape& shape, const KeptRows* kept) : shape_(shape), kept_(kept) {
  const size_t rows = kept != nullptr ? kept->overlay().size() : 0;
  values_.resize(rows * shape.width());
  for (size_t number = 0; number < rows; ++number) {
    kept->overlay().read(number, row(number));
    hashes_.push_back(shape.hash_keys(row(number)));
    origins_.push_back(kept->origin(number));
  }
  buckets_ = make_buckets(hashes_, rows);
}

uint32_t GroupEditor::find_or_add(const Value* keys) {
  if (2 * (hashes_.size() + 1) >= buckets_.size()) buckets_ = make_buckets(hashes_, buckets_.size());
  const uint64_t hash = shape_.hash_keys(keys);
  size_t at = hash;
  for (; const uint32_t bucket = buckets_[at &= buckets_.size() - 1]; ++at) {
    if (hashes_[bucket - 1] != hash) continue;
    uint32_t key = 0;
    while (key < shape_.key_count && shape_.is_same_key(key, keys[key], row(bucket - 1)[key])) ++key;
    if (key == shape_.key_count) return bucket - 1;
  }
  const uint32_t number = add_row(hash, kept_ != nullptr ? kept_->find_in_bulk(keys, hash) : KeptRows::no_row);
  if (origins_[number] == KeptRows::no_row) std::copy_n(keys, shape_.key_count, row(number));
  buckets_[at] = number + 1;
  return number;
}

uint32_t GroupEditor::add_row(uint64_t hash, uint32_t origin) {
  const auto number = static_cast<uint32_t>(hashes_.size());
  hashes_.push_back(hash);
  origins_.push_back(origin);
  values_.resize(values_.size() + shape_.width(), Value::null());
  if (origin != KeptRows::no_row) {
    kept_->bulk().read(origin, row(number));
    return number;
  }
  for (const GroupState& state : shape_.states) {
    if (state.kind == GroupState::Kind::Count) row(number)[state.column] = {};
  }
  return number;
}

// Neither rounding nor an infinity can be taken back.
bool GroupEditor::add_up(const GroupState& state, Value& total, const Value& amount, bool subtracts) {
  if (amount.is_null) return true;
  const TypeId type = shape_.types[state.column].id;
  if (type == TypeId::Float8) {
    total = total.is_null ? amount : Value{Datum::of_double(total.datum.as_double() + amount.datum.as_double())};
    return !subtracts && std::isfinite(total.datum.as_double());
  }
  if (type == TypeId::Numeric) {
    const Numeric left = total.is_null ? Numeric::of(0) : Numeric(total.datum);
    const Numeric right(amount.datum);
    total = {(subtracts ? numeric::subtract(arena_, left, right) : numeric::add(arena_, left, right)).datum()};
    return !subtracts || right.is_finite();
  }
  if (total.is_null) total = {};
  return !(subtracts ? __builtin_sub_overflow(total.datum.low, amount.datum.low, &total.datum.low)
                     : __builtin_add_overflow(total.datum.low, amount.datum.low, &total.datum.low));
}

bool GroupEditor::apply(const Value* group, bool subtracts) {
  if (subtracts && shape_.keys_have_twins) return false;
  const uint32_t number = find_or_add(group);
  const int64_t rows = group[shape_.rows_column()].datum.low;
  for (uint32_t i = 0; i < shape_.states.size(); ++i) {
    const GroupState& state = shape_.states[i];
    const Value& value = group[state.column];
    if (!state.is_extreme()) {
      if (!add_up(state, row(number)[state.column], value, subtracts)) return false;
    } else if (!value.is_null) {
      tallies_.push_back({number, i, value.datum, subtracts ? -rows : rows});
    }
  }
  return true;
}

bool GroupEditor::absorb(const Value* group) {
  Value* target = row(find_or_add(group));
  for (const GroupState& state : shape_.states) {
    const Value& value = group[state.column];
    Value& total = target[state.column];
    if (!state.is_extreme()) {
      if (!add_up(state, total, value, false)) return false;
    } else if (!value.is_null && (total.is_null || rank(state, value.datum, total.datum) < 0)) {
      total = value;
    }
  }
  return true;
}

int GroupEditor::rank(const GroupState& state, Datum left, Datum right) const {
  const TypeId type = shape_.types[state.column].id;
  return state.kind == GroupState::Kind::Least ? compare(type, left, right) : compare(type, right, left);
}

bool GroupEditor::settle_extremes() {
  std::ranges::sort(tallies_, [&](const Tally& left, const Tally& right) {
    if (left.row != right.row || left.state != right.state)
      return std::pair(left.row, left.state) < std::pair(right.row, right.state);
    return rank(shape_.states[left.state], left.value, right.value) < 0;
  });
  for (auto first = tallies_.begin(); first != tallies_.end();) {
    const auto end = std::find_if(first, tallies_.end(), [&](const Tally& tally) {
      return tally.row != first->row || tally.state != first->state;
    });
    if (!settle(shape_.states[first->state], row(first->row), {first, end})) return false;
    first = end;
  }
  return true;
}

// The kept values are the first of all the group's arguments in order. Unless they are all, nothing is known about what
// follows the last, so changes beyond it are ignored and the list can only run out.
bool GroupEditor::settle(const GroupState& state, Value* group, std::span<const Tally> tallies) const {
  Value* kept = group + state.column;
  std::vector<Tally> all;
  for (uint32_t i = 0; i < kept_extremes && !kept[i].is_null; ++i) all.push_back({.value = kept[i].datum, .rows = 1});
  const int64_t count = group[state.count_column].datum.low;
  int64_t count_before = count;
  for (const Tally& tally : tallies) count_before -= tally.rows;
  const bool knows_all = count_before == std::ssize(all);
  const auto known = std::ssize(all);
  if (!knows_all && all.empty()) return false;
  for (const Tally& tally : tallies) {
    if (!knows_all && rank(state, tally.value, all[known - 1].value) > 0) break;
    if (tally.rows < 0 && state.has_twins) return false;
    all.push_back(tally);
  }
  const auto is_better = [&](const Tally& left, const Tally& right) {
    return rank(state, left.value, right.value) < 0;
  };
  std::ranges::inplace_merge(all, all.begin() + known, is_better);

  std::fill_n(kept, kept_extremes, Value::null());
  uint32_t filled = 0;
  for (auto first = all.begin(), end = first; first != all.end(); first = end) {
    int64_t rows = 0;
    for (; end != all.end() && !is_better(*first, *end); ++end) rows += end->rows;
    for (; rows > 0 && filled < kept_extremes; --rows) kept[filled++] = {first->value};
  }
  return filled > 0 || count == 0;
}

std::optional<GroupEditor::Packed> GroupEditor::finish() {
  if (!settle_extremes()) return std::nullopt;
  for (size_t number = 0; number < hashes_.size(); ++number) {
    for (const GroupState& state : shape_.states) {
      const int64_t count = row(number)[state.count_column].datum.low;
      if (count < 0) return std::nullopt;
      if (count == 0 && state.kind == GroupState::Kind::Sum) row(number)[state.column] = Value::null();
    }
  }
  // The overlay is rewritten with every change, and the bulk takes about as long for each of its rows.
  constexpr size_t bulk_rows_per_overlay_row = 8;
  if (kept_ == nullptr || hashes_.size() * bulk_rows_per_overlay_row > kept_->bulk().size()) return fold();
  RowPacker packer(shape_.types, hashes_.size());
  for (size_t number = 0; number < hashes_.size(); ++number) packer.add(row(number));
  return Packed{std::nullopt, KeptRows::pack_overlay(packer, origins_)};
}

GroupEditor::Packed GroupEditor::fold() {
  const size_t bulk_rows = kept_ != nullptr ? kept_->bulk().size() : 0;
  BulkPacker packer(shape_.types, &shape_, bulk_rows + hashes_.size());
  const auto add = [&](const Value* group) {
    if (group[shape_.rows_column()].datum.low > 0) packer.add(group);
  };
  std::vector<uint32_t> successors(bulk_rows, KeptRows::no_row);
  for (uint32_t number = 0; number < origins_.size(); ++number) {
    if (origins_[number] != KeptRows::no_row) successors[origins_[number]] = number;
  }
  std::vector<Value> unchanged(shape_.width());
  for (size_t number = 0; number < bulk_rows; ++number) {
    if (successors[number] == KeptRows::no_row) kept_->bulk().read(number, unchanged.data());
    add(successors[number] == KeptRows::no_row ? unchanged.data() : row(successors[number]));
  }
  for (uint32_t number = 0; number < origins_.size(); ++number) {
    if (origins_[number] == KeptRows::no_row) add(row(number));
  }
  return {packer.finish()};
}

}  // namespace firn::engine::reuse
