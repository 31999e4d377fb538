#include "engine/reuse/groups/kept_rows.hpp"

#include <algorithm>
#include <bit>

namespace firn::engine::reuse {
namespace {

constexpr size_t kept_morsel_rows = 1024;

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

uint32_t KeptRows::morsel_count() const {
  return static_cast<uint32_t>((size() + kept_morsel_rows - 1) / kept_morsel_rows);
}

void KeptRows::read(uint32_t morsel, std::vector<Value>& out) const {
  const size_t width = bulk_.width();
  const size_t first = morsel * kept_morsel_rows;
  const size_t end = std::min(size(), first + kept_morsel_rows);
  const size_t bulk_rows = bulk_.size();
  size_t filled = out.size();
  out.resize(filled + (end - first) * width);
  for (size_t row = first; row < end; ++row) {
    const bool is_in_bulk = row < bulk_rows;
    if (is_in_bulk && !replaced_.empty() && replaced_[row]) continue;
    is_in_bulk ? bulk_.read(row, &out[filled]) : overlay_.read(row - bulk_rows, &out[filled]);
    const int64_t count = shape_ != nullptr ? out[filled + shape_->rows_column()].datum.low : 1;
    if (count == 0) continue;
    filled += width;
    if (!expands_ || count == 1) continue;
    out.resize(out.size() + (count - 1) * width);
    for (int64_t copy = 1; copy < count; ++copy, filled += width)
      std::copy_n(&out[filled - width], width, &out[filled]);
  }
  out.resize(filled);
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
