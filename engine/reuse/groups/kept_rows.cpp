#include "engine/reuse/groups/kept_rows.hpp"

#include <algorithm>
#include <bit>

namespace firn::engine::reuse {
namespace {

uint32_t morsels_of(const PackedRows& rows) {
  return static_cast<uint32_t>((rows.size() + storage::vector_rows - 1) / storage::vector_rows);
}

}  // namespace

std::vector<uint32_t> make_buckets(std::span<const uint64_t> hashes, size_t room_for) {
  std::vector<uint32_t> buckets(std::bit_ceil(2 * room_for + 1));
  for (uint32_t row = 0; row < hashes.size(); ++row) {
    size_t at = hashes[row];
    while (buckets[at &= buckets.size() - 1] != 0) ++at;
    buckets[at] = row + 1;
  }
  return buckets;
}

void BulkPacker::add(const Value* row) {
  rows_.add(row);
  if (shape_ != nullptr) hashes_.push_back(shape_->hash_keys(row));
}

std::string BulkPacker::finish() const {
  std::string bytes = rows_.finish();
  const uint64_t rows_bytes = bytes.size();
  bytes.append(bytes_of(make_buckets(hashes_, hashes_.size())));
  ByteWriter(bytes).put(rows_bytes);
  return bytes;
}

std::string KeptRows::pack_overlay(const RowPacker& rows, const std::vector<uint32_t>& origins) {
  std::string bytes;
  put_span(bytes, rows.finish());
  put_span(bytes, bytes_of(origins));
  return bytes;
}

KeptRows::KeptRows(std::string_view bulk, std::string_view overlay, const GroupShape* shape) : shape_(shape) {
  const size_t end = bulk.size() - sizeof(uint64_t);
  const auto rows_bytes = item_at<uint64_t>(bulk.substr(end), 0);
  bulk_ = PackedRows(bulk.substr(0, rows_bytes));
  buckets_ = bulk.substr(rows_bytes, end - rows_bytes);
  if (overlay.empty()) return;
  ByteReader in(overlay);
  overlay_ = PackedRows(get_span(in));
  origins_ = get_span(in);
  replaced_.resize(bulk_.size());
  for (size_t row = 0; row < overlay_.size(); ++row) {
    if (origin(row) != no_row) replaced_[origin(row)] = true;
  }
}

bool KeptRows::expand() {
  constexpr int64_t most_copies = 256;
  for (const PackedRows* rows : {&bulk_, &overlay_}) {
    for (size_t row = rows->size(); row-- > 0;) {
      if (rows->column(shape_->rows_column()).read(row).datum.low > most_copies) return false;
    }
  }
  return expands_ = true;
}

uint32_t KeptRows::morsel_count() const { return morsels_of(bulk_) + morsels_of(overlay_); }

size_t KeptRows::read(uint32_t morsel, codegen::SourceVectors& out) const {
  const bool is_in_bulk = morsel < morsels_of(bulk_);
  const PackedRows& part = is_in_bulk ? bulk_ : overlay_;
  const size_t first = size_t{is_in_bulk ? morsel : morsel - morsels_of(bulk_)} * storage::vector_rows;
  const size_t end = std::min(part.size(), first + storage::vector_rows);
  std::vector<size_t> rows;
  rows.reserve(end - first);
  bool has_each_once = true;
  for (size_t row = first; row < end; ++row) {
    const int64_t copies = std::min<int64_t>(count_in(part, row), expands_ ? INT64_MAX : 1);
    for (int64_t copy = 0; copy < copies; ++copy) rows.push_back(row);
    has_each_once &= copies == 1;
  }
  for (size_t i = 0; i < out.columns().size(); ++i) {
    const PackedColumn& column = part.column(out.columns()[i].number);
    if (has_each_once && column.is_vector_of(out.columns()[i].type)) {
      out.lend(i, column.cell(first), column.nulls() != nullptr ? column.nulls() + first : nullptr);
    } else {
      out.fill(i, rows.size(), [&](size_t place) { return column.read(rows[place]); });
    }
  }
  return rows.size();
}

uint32_t KeptRows::find_in_bulk(const Value* keys, uint64_t hash) const {
  const size_t mask = buckets_.size() / sizeof(uint32_t) - 1;
  for (size_t at = hash; const auto bucket = item_at<uint32_t>(buckets_, at & mask); ++at) {
    uint32_t key = 0;
    while (key < shape_->key_count && shape_->is_same_key(key, keys[key], bulk_.column(key).read(bucket - 1))) ++key;
    if (key == shape_->key_count) return bucket - 1;
  }
  return no_row;
}

}  // namespace firn::engine::reuse
