// What a sort moves around in place of a row, and how that is made.
#pragma once

#include <vector>

#include "codegen/runtime/row_order.hpp"
#include "common/memory/arena.hpp"

namespace firn::codegen {

struct SortEntry {
  using Head = unsigned __int128;

  static Head head_of(std::string_view bytes);
  std::string_view key_bytes() const;
  // No key is the start of another, so of two equal heads both or neither are the whole key.
  bool operator<(const SortEntry& other) const {
    return head != other.head ? head < other.head : key != nullptr && key_bytes() < other.key_bytes();
  }

  Head head;        // The first bytes of the key, which decide most comparisons.
  const char* key;  // Its size as 32 bits, and its bytes. Null if the head is all of it.
  Value* row;
};

class SortKeys {
 public:
  SortKeys() = default;
  explicit SortKeys(std::vector<OrderKey> keys);

  std::span<const OrderKey> list() const { return keys_; }
  // The entry has no row yet, and a long key lies in `buffer`.
  SortEntry make_entry(const Value* row, std::string& buffer) const;
  static void keep_key(SortEntry& entry, Arena& arena);

 private:
  std::vector<OrderKey> keys_;
  std::vector<uint8_t> packed_bits_;  // Of each key, if all are integers that fit a head together.
};

}  // namespace firn::codegen
