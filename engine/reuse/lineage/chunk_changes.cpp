#include "engine/reuse/lineage/chunk_changes.hpp"

#include <algorithm>

#include "storage/table/fragment.hpp"
#include "storage/table/table.hpp"

namespace firn::engine::reuse {
namespace {

using Base = ColumnMark::Base;

// A column as a mark describes it.
struct MarkedValues {
  Value read(uint16_t slot) const {
    const auto patch = std::ranges::lower_bound(patches, slot, {}, &Patch::slot);
    return patch != patches.end() && patch->slot == slot ? patch->value : base.read(slot);
  }

  BaseValues base;
  std::vector<Patch> patches;
};

std::vector<Patch> patches_of(const ColumnMark& mark) {
  std::vector<Patch> patches(mark.patch_slots.size() / sizeof(uint16_t));
  const PackedColumn values = patches.empty() ? PackedColumn() : PackedColumn(mark.patch_values);
  for (size_t i = 0; i < patches.size(); ++i) patches[i] = {item_at<uint16_t>(mark.patch_slots, i), values.read(i)};
  return patches;
}

class ChunkComparison {
 public:
  ChunkComparison(const Tracking& tracking, ChunkChanges& out)
      : tracking_(tracking),
        out_(out),
        old_(out.old),
        seen_(tracking.reader, *out.fragment, out.number, tracking.positions),
        was_visible_(old_ != nullptr ? SlotSet::decode(old_->visible, old_->size) : SlotSet()),
        gone_(was_visible_.without(seen_.visible)),
        old_values_(seen_.columns.size()) {
    if (old_ != nullptr || tracking.wants_rows) {
      added_ = seen_.visible.without(was_visible_);
    } else {
      out_.is_unknown = !seen_.visible.empty();
    }
  }

  void run() {
    out_.mark = {uint64_t{out_.fragment->number()} << 32 | out_.number, seen_.size, seen_.inserts, seen_.deletes,
                 keep(seen_.visible.encode(seen_.size))};
    for (size_t column = 0; column < seen_.columns.size(); ++column) {
      out_.mark.columns.push_back(tracking_.keeps_values ? follow(column) : ColumnMark());
      out_.mark.columns.back().changes = seen_.columns[column].changes;
      if (!tracking_.keeps_values && old_ != nullptr && !is_untouched(column)) out_.is_unknown = true;
    }
    std::ranges::sort(updated_);
    updated_.erase(std::ranges::unique(updated_).begin(), updated_.end());
    gone_.insert(gone_.end(), updated_.begin(), updated_.end());
    added_.insert(added_.end(), updated_.begin(), updated_.end());
    if (gone_.empty() && added_.empty()) return;
    const auto is_known = [](const std::optional<MarkedValues>& values) { return values.has_value(); };
    out_.is_unknown |= !tracking_.wants_rows || (!gone_.empty() && !std::ranges::all_of(old_values_, is_known));
    if (!out_.is_unknown) collect_rows();
  }

 private:
  std::string_view keep(std::string bytes) { return out_.mark_bytes.emplace_back(std::move(bytes)); }
  const storage::ColumnLayout& layout(size_t column) const {
    return out_.fragment->table().layout().columns[tracking_.positions[column]];
  }

  // An insert may fill the slot of a deleted row, which no column counts.
  bool is_untouched(size_t column) const {
    return is_same_count(old_->inserts, seen_.inserts) && added_.empty() &&
           is_same_count(old_->columns[column].changes, seen_.columns[column].changes);
  }

  std::optional<BaseValues> base_of(size_t column, const ColumnMark& mark) const {
    if (mark.base == Base::Copy) return BaseValues(tracking_.store.part(static_cast<Handle>(mark.base_id)));
    const SeenChunk::Column& seen = seen_.columns[column];
    if (mark.base == Base::Block && seen.block != nullptr && seen.block_number == mark.base_id)
      return BaseValues(*seen.block);
    return std::nullopt;
  }

  // Notes the rows in which the column has been updated, and returns its next mark.
  ColumnMark follow(size_t column) {
    if (old_ == nullptr) return mark_anew(column);
    const ColumnMark& before = old_->columns[column];
    const std::optional<BaseValues> base = base_of(column, before);
    if (!base) {
      const bool is_missed = !is_untouched(column) || !gone_.empty();
      if (before.base == Base::Block && seen_.size > 0 && is_missed) out_.lost_columns.push_back(column);
      out_.is_unknown |= !is_untouched(column);
      return mark_anew(column);
    }
    const MarkedValues& then = old_values_[column].emplace(*base, patches_of(before));
    if (is_untouched(column)) return may_stay(column, before) ? before : mark_anew(column);

    const MarkedValues now{*base, seen_.differences(column, *base)};
    for (const MarkedValues* side : {&then, &now}) {
      for (const Patch& patch : side->patches) {
        if (was_visible_.contains(patch.slot) && seen_.visible.contains(patch.slot) &&
            !is_identical(layout(column), then.read(patch.slot), now.read(patch.slot)))
          updated_.push_back(patch.slot);
      }
    }
    if (!may_stay(column, before) || are_too_many(now.patches)) return mark_anew(column, before);
    return patched(column, before.base, before.base_id, now.patches);
  }

  bool may_stay(size_t column, const ColumnMark& mark) const {
    if (rests_on_block(seen_.columns[column].is_frozen, seen_.is_thinning, tracking_.columns[column])) return false;
    return mark.base == Base::Copy || !needs_copy(column);
  }
  bool needs_copy(size_t column) const { return seen_.is_thinning || tracking_.columns[column].always_copied; }
  // Each is looked at whenever the column changes, while a new copy takes about as long as a thousand of them.
  bool are_too_many(const std::vector<Patch>& patches) const { return patches.size() > 4 + seen_.size / 128; }

  ColumnMark patched(size_t column, Base base, uint64_t base_id, const std::vector<Patch>& patches) {
    if (patches.empty()) return {.base = base, .base_id = base_id};
    std::string slots;
    ColumnPacker packer(layout(column).type, patches.size());
    for (const Patch& patch : patches) {
      ByteWriter(slots).put(patch.slot);
      packer.add(patch.value);
    }
    std::string values;
    packer.append_to(values);
    return {uncounted, base, base_id, keep(std::move(slots)), keep(std::move(values))};
  }

  // Prefers the block, then the copy that another entry has made.
  ColumnMark mark_anew(size_t column, const ColumnMark& outgrown = {}) {
    const SeenChunk::Column& seen = seen_.columns[column];
    if (rests_on_block(seen.is_frozen, seen_.is_thinning, tracking_.columns[column]))
      return {.base = Base::Block, .base_id = seen.block_number};
    if (!tracking_.may_store || seen_.size == 0) return {};

    const Digest key = key_of_copy(column);
    const std::optional<Store::Object> shared = tracking_.store.find_part(key);
    const ColumnMark candidate = shared ? ColumnMark{.base = Base::Copy, .base_id = raw(shared->handle)}
                                        : ColumnMark{.base = Base::Block, .base_id = seen.block_number};
    const bool is_new = candidate.base != outgrown.base || candidate.base_id != outgrown.base_id;
    if (const std::optional<BaseValues> base = base_of(column, candidate);
        base && is_new && may_stay(column, candidate)) {
      const std::vector<Patch> patches = seen_.differences(column, *base);
      if (!are_too_many(patches)) return patched(column, candidate.base, candidate.base_id, patches);
    }
    if (const std::optional<Store::Object> copy = tracking_.store.add_part(key, seen_.copy(column)))
      return {.base = Base::Copy, .base_id = raw(copy->handle)};
    return seen.is_frozen ? ColumnMark{.base = Base::Block, .base_id = seen.block_number} : ColumnMark();
  }

  Digest key_of_copy(size_t column) const {
    std::string name = "copy";
    ByteWriter out(name);
    out.put(out_.fragment->table().id());
    out.put(out_.mark.id);
    out.put(tracking_.positions[column]);
    return digest_of(name);
  }

  void collect_rows() {
    const size_t width = seen_.columns.size() + 1;
    out_.gone_rows = gone_.size();
    out_.added_rows = added_.size();
    out_.rows.resize((gone_.size() + added_.size()) * width);
    Value* row = out_.rows.data();
    for (const uint16_t slot : gone_) {
      for (const std::optional<MarkedValues>& values : old_values_) *row++ = values->read(slot);
      *row++ = {{1}};
    }
    seen_.read(added_, row, width);
  }

  const Tracking& tracking_;
  ChunkChanges& out_;
  const ChunkMark* old_;
  SeenChunk seen_;
  SlotSet was_visible_;
  std::vector<uint16_t> gone_;
  std::vector<uint16_t> added_;
  std::vector<uint16_t> updated_;
  std::vector<std::optional<MarkedValues>> old_values_;
};

}  // namespace

void ChunkChanges::find(const Tracking& tracking) { ChunkComparison(tracking, *this).run(); }

}  // namespace firn::engine::reuse
