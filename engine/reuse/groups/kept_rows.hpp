// KeptRows is a view of an entry's rows. They are a *bulk*, which is a part and so outlives many versions of the entry,
// and an *overlay* with the groups that have changed since. So a few changes to many groups cost little.
#pragma once

#include <optional>

#include "codegen/runtime/cached_rows.hpp"
#include "engine/reuse/groups/group_shape.hpp"
#include "engine/reuse/store/packed.hpp"

namespace firn::engine::reuse {

// Finds rows by the hashes of their keys. A bucket holds a row's number plus one, and the next is tried after it.
std::vector<uint32_t> make_buckets(std::span<const uint64_t> hashes, size_t room_for);

class BulkPacker {
 public:
  // With a shape, the groups can be looked up later.
  BulkPacker(std::span<const Type> types, const GroupShape* shape, size_t expected_rows)
      : shape_(shape), rows_(types, expected_rows) {}

  void add(const Value* row);
  std::string finish() const;

 private:
  const GroupShape* shape_;
  RowPacker rows_;
  std::vector<uint64_t> hashes_;
};

class KeptRows final : public codegen::RowSource {
 public:
  static constexpr uint32_t no_row = UINT32_MAX;

  // `origins` has the row of the bulk that each of the overlay replaces, or no_row.
  static std::string pack_overlay(const RowPacker& rows, const std::vector<uint32_t>& origins);

  KeptRows(std::string_view bulk, std::string_view overlay, const GroupShape* shape);

  // From now on it yields each group as often as it has rows. False if that would make a morsel too large.
  bool expand();
  // Counts the groups that have become empty too.
  size_t size() const { return bulk_.size() + overlay_.size(); }
  uint32_t morsel_count() const override;
  size_t read(uint32_t morsel, codegen::SourceVectors& out) const override;

  const PackedRows& bulk() const { return bulk_; }
  const PackedRows& overlay() const { return overlay_; }
  // How many rows a group of either part stands for. None if the overlay has replaced it.
  int64_t count_in(const PackedRows& part, size_t row) const {
    if (&part == &bulk_ && !replaced_.empty() && replaced_[row]) return 0;
    return shape_ != nullptr ? storage::load_unaligned<int64_t>(part.column(shape_->rows_column()).cell(row)) : 1;
  }
  uint32_t origin(size_t overlay_row) const { return item_at<uint32_t>(origins_, overlay_row); }
  uint32_t find_in_bulk(const Value* keys, uint64_t hash) const;

 private:
  const GroupShape* shape_;
  PackedRows bulk_;
  std::string_view buckets_;
  PackedRows overlay_;
  std::string_view origins_;
  std::vector<bool> replaced_;
  bool expands_ = false;
};

}  // namespace firn::engine::reuse
