// One node of a KeyTree. After the header come the prefix that all its keys share and the sorted slots; key bytes that
// fit neither the prefix nor a slot's head grow down from the end. A slot of an inner node is a separator followed by
// the child with the entries from there on.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>

#include "storage/index/key_tree.hpp"

namespace firn::storage {

// The entry that is being looked for.
class KeyProbe {
 public:
  KeyProbe(std::string_view key, uint64_t row) : key_(key), row_(row) {
    if (key.size() >= sizeof(uint64_t)) {
      last_bytes_ = big_endian_at(key.data() + key.size() - sizeof(uint64_t));
      return;
    }
    for (char byte : key) last_bytes_ = last_bytes_ << 8 | static_cast<uint8_t>(byte);
  }

  static uint64_t big_endian_at(const char* bytes) {
    uint64_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return __builtin_bswap64(word);
  }

  std::string_view key() const { return key_; }
  uint64_t row() const { return row_; }
  // The eight bytes from `offset` on, padded with zeros, as an integer that orders like them.
  uint64_t head(size_t offset) const {
    if (offset + sizeof(uint64_t) <= key_.size()) return big_endian_at(key_.data() + offset);
    return offset >= key_.size() ? 0 : last_bytes_ << 8 * (offset + sizeof(uint64_t) - key_.size());
  }

 private:
  std::string_view key_;
  uint64_t row_;
  uint64_t last_bytes_ = 0;
};

class KeyTreeNode {
 public:
  // A leaf holds two of the longest keys and an inner node three, so that every split makes progress. Both sizes are an
  // odd number of cache lines, which spreads the headers over the sets of the cache.
  static constexpr uint32_t leaf_bytes = 67 * 64;
  static constexpr uint32_t inner_bytes = 99 * 64;
  // With room to copy a whole head at the end.
  using KeyBuffer = std::array<char, KeyTree::max_key_bytes + sizeof(uint64_t)>;

  explicit KeyTreeNode(bool is_leaf);

  bool is_leaf() const { return slot_bytes_ == sizeof(Slot); }
  uint32_t size_bytes() const { return is_leaf() ? leaf_bytes : inner_bytes; }
  uint32_t count() const { return count_; }
  uint64_t row(uint32_t position) const { return slot(position).row; }
  std::string_view key(uint32_t position, KeyBuffer& buffer) const;
  // From 0 to count(); child i lies before separator i.
  KeyTreeNode* child(uint32_t index) const {
    KeyTreeNode* node = first_child_;
    if (index > 0) std::memcpy(static_cast<void*>(&node), &slot(index - 1) + 1, sizeof(void*));
    return node;
  }
  void set_first_child(KeyTreeNode* node) { first_child_ = node; }
  KeyTreeNode* previous_leaf() const { return previous_leaf_; }
  KeyTreeNode* next_leaf() const { return next_leaf_; }
  void link_after(KeyTreeNode& leaf);
  void unlink();

  // The number of slots that are less than, or with `or_equal` not greater than, the probe.
  uint32_t rank(const KeyProbe& probe, bool or_equal) const;
  // How the probe's key, or its key and row, compare with a slot's.
  int compare_key(const KeyProbe& probe, uint32_t position) const;
  int compare_entry(const KeyProbe& probe, uint32_t position) const;
  // How a slot's key, cut to the length of the probe's, compares with that.
  int compare_start(uint32_t position, const KeyProbe& probe) const;

  // False if there is no room.
  bool insert(uint32_t position, const KeyProbe& entry, KeyTreeNode* child = nullptr);
  void erase(uint32_t position);
  // Of an inner node that has another.
  void erase_child(uint32_t index);
  // The first slot to leave this node in a split.
  uint32_t split_position(uint32_t insert_position) const;
  // Moves the slots from `position` on to the empty `right`. An inner node's slot at `position` goes to neither.
  void split(uint32_t position, KeyTreeNode& right);

 private:
  struct __attribute__((packed, may_alias)) Slot {
    uint64_t head;
    uint64_t row;
    uint16_t size;  // Of the key after the prefix.
    uint16_t tail_offset;
  };
  static constexpr uint32_t hint_count = 16;

  char* bytes() { return reinterpret_cast<char*>(this); }
  const char* bytes() const { return reinterpret_cast<const char*>(this); }
  const char* prefix() const { return bytes() + sizeof(KeyTreeNode); }
  uint32_t slot_offset(uint32_t position) const { return sizeof(KeyTreeNode) + prefix_size_ + position * slot_bytes_; }
  const Slot& slot(uint32_t position) const { return *reinterpret_cast<const Slot*>(bytes() + slot_offset(position)); }
  std::string_view tail(const Slot& slot) const;
  uint32_t hint_distance() const { return count_ / (hint_count + 1); }

  int compare_with_prefix(const KeyProbe& probe, size_t size) const;
  int compare_suffix(const KeyProbe& probe, uint64_t head, const Slot& slot) const;
  uint32_t shared_size(uint32_t first, uint32_t last) const;
  bool make_room(const KeyProbe& entry);
  void write_slot(uint32_t position, const KeyProbe& entry, KeyTreeNode* child);
  // Replaces the slots with [begin, end) of `source`, which is another node.
  void fill(const KeyTreeNode& source, uint32_t begin, uint32_t end, uint32_t prefix_size);
  void rebuild(uint32_t end, uint32_t prefix_size);
  void update_hints(uint32_t changed_position, uint32_t old_distance);

  uint16_t count_ = 0;
  uint16_t prefix_size_ = 0;
  uint16_t slot_bytes_;
  uint16_t tails_offset_;
  uint16_t run_position_ = 0;  // Just after the last insert.
  uint8_t run_length_ = 0;     // How many inserts in a row landed there.
  union {
    KeyTreeNode* first_child_;
    KeyTreeNode* previous_leaf_ = nullptr;
  };
  KeyTreeNode* next_leaf_ = nullptr;
  // Evenly spaced heads, so that a search touches only a few neighbouring slots.
  std::array<uint64_t, hint_count> hints_;
};

}  // namespace firn::storage
