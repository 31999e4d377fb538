#include "codegen/runtime/sort_keys.hpp"

#include <algorithm>
#include <cstring>

#include "common/types/type_info.hpp"

namespace firn::codegen {

SortEntry::Head SortEntry::head_of(std::string_view bytes) {
  uint64_t words[2] = {};
  std::memcpy(words, bytes.data(), std::min(bytes.size(), sizeof words));
  return Head{__builtin_bswap64(words[0])} << 64 | __builtin_bswap64(words[1]);
}

std::string_view SortEntry::key_bytes() const {
  uint32_t size = 0;
  std::memcpy(&size, key, sizeof size);
  return {key + sizeof size, size};
}

SortKeys::SortKeys(std::vector<OrderKey> keys) : keys_(std::move(keys)) {
  size_t all_bits = 0;
  for (const OrderKey& key : keys_) {
    const Physical physical = key.is_decimal ? Physical::Int64 : type_info(key.type).physical;
    all_bits += 1 + 8 * width_bytes(physical);
    if (!is_integral(physical) || all_bits > 8 * sizeof(SortEntry::Head)) {
      packed_bits_.clear();
      return;
    }
    packed_bits_.push_back(8 * width_bytes(physical));
  }
}

SortEntry SortKeys::make_entry(const Value* row, std::string& buffer) const {
  if (packed_bits_.size() == keys_.size()) {
    SortEntry::Head head = 0;
    for (size_t i = 0; i < keys_.size(); ++i) {
      const OrderKey& key = keys_[i];
      const Value& value = row[key.column];
      const uint64_t all_ones = UINT64_MAX >> (64 - packed_bits_[i]);
      const uint64_t ascending = (key.is_decimal ? value.datum.high : value.datum.low) ^ (all_ones / 2 + 1);
      const uint64_t rank = value.is_null ? 0 : (key.descending ? ~ascending : ascending) & all_ones;
      head = (head << 1 | static_cast<uint8_t>(value.is_null != key.nulls_first)) << packed_bits_[i] | rank;
    }
    return {head, nullptr, nullptr};
  }
  buffer.assign(sizeof(uint32_t), 0);
  append_order_key(keys_, row, buffer);
  const auto size = static_cast<uint32_t>(buffer.size() - sizeof(uint32_t));
  std::memcpy(buffer.data(), &size, sizeof size);
  return {SortEntry::head_of({buffer.data() + sizeof size, size}),
          size > sizeof(SortEntry::Head) ? buffer.data() : nullptr, nullptr};
}

void SortKeys::keep_key(SortEntry& entry, Arena& arena) {
  if (entry.key == nullptr) return;
  const size_t size_bytes = sizeof(uint32_t) + entry.key_bytes().size();
  entry.key = static_cast<char*>(std::memcpy(arena.allocate(size_bytes), entry.key, size_bytes));
}

}  // namespace firn::codegen
