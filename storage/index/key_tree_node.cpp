#include "storage/index/key_tree_node.hpp"

#include "common/assert.hpp"

namespace firn::storage {
namespace {

constexpr uint32_t head_bytes = sizeof(uint64_t);
// A few neighbouring inserts, such as the lines of one order under a random key, do not promise more.
constexpr uint8_t convincing_run_length = 16;

constexpr size_t tail_bytes(size_t suffix_size) { return suffix_size > head_bytes ? suffix_size - head_bytes : 0; }

template <class T>
int three_way(T left, T right) {
  return static_cast<int>(left > right) - static_cast<int>(left < right);
}

size_t common_prefix_size(std::string_view left, std::string_view right) {
  return std::ranges::mismatch(left, right).in1 - left.begin();
}

}  // namespace

KeyTreeNode::KeyTreeNode(bool is_leaf)
    : slot_bytes_(sizeof(Slot) + (is_leaf ? 0 : sizeof(void*))), tails_offset_(size_bytes()) {
  static_assert(sizeof(KeyTreeNode) + 2 * (sizeof(Slot) + KeyTree::max_key_bytes) <= leaf_bytes);
  static_assert(sizeof(KeyTreeNode) + 3 * (sizeof(Slot) + sizeof(void*) + KeyTree::max_key_bytes) <= inner_bytes);
}

std::string_view KeyTreeNode::tail(const Slot& slot) const {
  return {bytes() + slot.tail_offset, tail_bytes(slot.size)};
}

std::string_view KeyTreeNode::key(uint32_t position, KeyBuffer& buffer) const {
  const Slot& found = slot(position);
  const uint64_t head = __builtin_bswap64(found.head);
  std::memcpy(buffer.data(), prefix(), prefix_size_);
  std::memcpy(buffer.data() + prefix_size_, &head, sizeof head);
  if (found.size > head_bytes) std::ranges::copy(tail(found), buffer.data() + prefix_size_ + head_bytes);
  return {buffer.data(), size_t{prefix_size_} + found.size};
}

void KeyTreeNode::link_after(KeyTreeNode& leaf) {
  previous_leaf_ = &leaf;
  next_leaf_ = leaf.next_leaf_;
  if (next_leaf_ != nullptr) next_leaf_->previous_leaf_ = this;
  leaf.next_leaf_ = this;
}

void KeyTreeNode::unlink() {
  if (previous_leaf_ != nullptr) previous_leaf_->next_leaf_ = next_leaf_;
  if (next_leaf_ != nullptr) next_leaf_->previous_leaf_ = previous_leaf_;
}

// Zero if the probe starts with the first `size` bytes of the prefix.
inline int KeyTreeNode::compare_with_prefix(const KeyProbe& probe, size_t size) const {
  for (size_t offset = 0; offset < size; offset += head_bytes) {
    const size_t unused_bits = 8 * (head_bytes - std::min<size_t>(head_bytes, size - offset));
    const uint64_t theirs = probe.head(offset) >> unused_bits;
    const uint64_t ours = KeyProbe::big_endian_at(prefix() + offset) >> unused_bits;
    if (theirs != ours) return theirs < ours ? -1 : 1;
  }
  return probe.key().size() < size ? -1 : 0;
}

inline int KeyTreeNode::compare_suffix(const KeyProbe& probe, uint64_t head, const Slot& slot) const {
  if (head != slot.head) return head < slot.head ? -1 : 1;
  const size_t size = probe.key().size() - prefix_size_;
  if (size <= head_bytes || slot.size <= head_bytes) return three_way<size_t>(size, slot.size);
  return probe.key().substr(prefix_size_ + head_bytes).compare(tail(slot));
}

int KeyTreeNode::compare_key(const KeyProbe& probe, uint32_t position) const {
  const int order = compare_with_prefix(probe, prefix_size_);
  return order != 0 ? order : compare_suffix(probe, probe.head(prefix_size_), slot(position));
}

int KeyTreeNode::compare_entry(const KeyProbe& probe, uint32_t position) const {
  const int order = compare_key(probe, position);
  return order != 0 ? order : three_way(probe.row(), row(position));
}

int KeyTreeNode::compare_start(uint32_t position, const KeyProbe& probe) const {
  const size_t size = probe.key().size();
  const int order = compare_with_prefix(probe, std::min<size_t>(size, prefix_size_));
  if (order != 0 || size <= prefix_size_) return -order;
  const Slot& found = slot(position);
  const size_t wanted = size - prefix_size_;
  const size_t unused_bits = 8 * (head_bytes - std::min<size_t>(head_bytes, wanted));
  const int head_order = three_way(found.head >> unused_bits, probe.head(prefix_size_) >> unused_bits);
  if (head_order != 0) return head_order;
  if (wanted <= head_bytes || found.size <= head_bytes) return found.size < wanted ? -1 : 0;
  return tail(found).substr(0, wanted - head_bytes).compare(probe.key().substr(prefix_size_ + head_bytes));
}

uint32_t KeyTreeNode::rank(const KeyProbe& probe, bool or_equal) const {
  if (count_ == 0) return 0;
  if (const int order = compare_with_prefix(probe, prefix_size_); order != 0) return order < 0 ? 0 : count_;
  const uint64_t head = probe.head(prefix_size_);

  // First by heads alone and without branches, which would be mispredicted half of the time.
  uint32_t position = 0;
  uint32_t left = count_;
  if (const uint32_t distance = hint_distance(); distance > 0) {
    uint32_t lower_hints = 0;
    for (uint64_t hint : hints_) lower_hints += static_cast<uint32_t>(hint < head);
    position = lower_hints * distance;
    left = lower_hints == hint_count ? count_ - position : distance;
    for (uint32_t offset = slot_offset(position); offset < slot_offset(position + left); offset += 64) {
      __builtin_prefetch(bytes() + offset);
    }
  }
  while (left > 1) {
    const uint32_t half = left / 2;
    position += __builtin_unpredictable(slot(position + half - 1).head < head) ? half : 0;
    left -= half;
  }
  position += static_cast<uint32_t>(slot(position).head < head);

  // Then among the slots with the same head. Mostly there is at most one, so the steps start small.
  const auto is_before = [&](uint32_t index) {
    const Slot& candidate = slot(index);
    const int order = compare_suffix(probe, head, candidate);
    return order != 0 ? order > 0 : probe.row() > candidate.row || (or_equal && probe.row() == candidate.row);
  };
  uint32_t end = position;
  for (uint32_t step = 1; end < count_ && is_before(end); step *= 2) {
    position = end + 1;
    end = std::min<uint32_t>(end + step, count_);
  }
  while (position < end) {
    const uint32_t middle = (position + end) / 2;
    if (is_before(middle)) {
      position = middle + 1;
    } else {
      end = middle;
    }
  }
  return position;
}

uint32_t KeyTreeNode::shared_size(uint32_t first, uint32_t last) const {
  KeyBuffer first_key;
  KeyBuffer last_key;
  return common_prefix_size(key(first, first_key), key(last, last_key));
}

// Chooses the longest prefix that suits the new entry too, and drops the tails of erased keys.
bool KeyTreeNode::make_room(const KeyProbe& entry) {
  if (count_ == 0) {
    prefix_size_ = entry.key().size();
    std::ranges::copy(entry.key(), bytes() + sizeof(KeyTreeNode));
    tails_offset_ = size_bytes();
    return true;
  }
  KeyBuffer buffer;
  const size_t prefix_size =
      std::min<size_t>(shared_size(0, count_ - 1), common_prefix_size(entry.key(), key(0, buffer)));
  size_t needed_bytes = sizeof(KeyTreeNode) + prefix_size + size_t{slot_bytes_} * (count_ + 1) +
                        tail_bytes(entry.key().size() - prefix_size);
  for (uint32_t i = 0; i < count_; ++i) needed_bytes += tail_bytes(prefix_size_ + slot(i).size - prefix_size);
  if (needed_bytes > size_bytes()) return false;
  rebuild(count_, prefix_size);
  return true;
}

void KeyTreeNode::write_slot(uint32_t position, const KeyProbe& entry, KeyTreeNode* child) {
  const size_t size = entry.key().size() - prefix_size_;
  if (size > head_bytes) {
    tails_offset_ -= tail_bytes(size);
    std::ranges::copy(entry.key().substr(prefix_size_ + head_bytes), bytes() + tails_offset_);
  }
  const Slot written{entry.head(prefix_size_), entry.row(), static_cast<uint16_t>(size), tails_offset_};
  char* place = bytes() + slot_offset(position);
  std::memcpy(place, &written, sizeof written);
  if (!is_leaf()) std::memcpy(place + sizeof written, static_cast<const void*>(&child), sizeof(void*));
}

bool KeyTreeNode::insert(uint32_t position, const KeyProbe& entry, KeyTreeNode* child) {
  const bool fits_as_is = count_ > 0 && compare_with_prefix(entry, prefix_size_) == 0 &&
                          slot_offset(count_ + 1) + tail_bytes(entry.key().size() - prefix_size_) <= tails_offset_;
  if (!fits_as_is && !make_room(entry)) return false;
  if (position < count_) {
    std::memmove(bytes() + slot_offset(position + 1), bytes() + slot_offset(position),
                 size_t{slot_bytes_} * (count_ - position));
  }
  write_slot(position, entry, child);
  const uint32_t old_distance = hint_distance();
  ++count_;
  update_hints(position, old_distance);
  run_length_ = position == run_position_ ? std::min<uint8_t>(run_length_ + 1, convincing_run_length) : 0;
  run_position_ = position + 1;
  return true;
}

void KeyTreeNode::erase(uint32_t position) {
  const uint32_t old_distance = hint_distance();
  --count_;
  std::memmove(bytes() + slot_offset(position), bytes() + slot_offset(position + 1),
               size_t{slot_bytes_} * (count_ - position));
  update_hints(position, old_distance);
  if (position < run_position_) --run_position_;
}

void KeyTreeNode::erase_child(uint32_t index) {
  if (index == 0) first_child_ = child(1);
  erase(index == 0 ? 0 : index - 1);
}

uint32_t KeyTreeNode::split_position(uint32_t insert_position) const {
  const uint32_t highest = count_ - (is_leaf() ? 1 : 2);
  FIRN_DEBUG_ASSERT(highest >= 1);
  // Nothing will be inserted behind a run of rising keys, so that side may as well stay full.
  const bool in_run = run_length_ == convincing_run_length && insert_position == run_position_;
  return std::clamp<uint32_t>(in_run ? insert_position : count_ / 2, 1, highest);
}

void KeyTreeNode::split(uint32_t position, KeyTreeNode& right) {
  const uint32_t begin = is_leaf() ? position : position + 1;
  if (!is_leaf()) right.first_child_ = child(begin);
  right.fill(*this, begin, count_, shared_size(begin, count_ - 1));
  if (run_position_ > position) {
    right.run_position_ = run_position_ - begin;
    right.run_length_ = run_length_;
  }
  rebuild(position, shared_size(0, position - 1));
}

void KeyTreeNode::fill(const KeyTreeNode& source, uint32_t begin, uint32_t end, uint32_t prefix_size) {
  KeyBuffer buffer;
  count_ = end - begin;
  prefix_size_ = prefix_size;
  tails_offset_ = size_bytes();
  std::memcpy(bytes() + sizeof(KeyTreeNode), source.key(begin, buffer).data(), prefix_size);
  for (uint32_t i = begin; i < end; ++i) {
    write_slot(i - begin, {source.key(i, buffer), source.row(i)}, is_leaf() ? nullptr : source.child(i + 1));
  }
  update_hints(0, 0);
}

void KeyTreeNode::rebuild(uint32_t end, uint32_t prefix_size) {
  if (end < count_ && prefix_size == prefix_size_) {
    // The tails that are left behind go when room is next needed.
    count_ = end;
    return update_hints(0, 0);
  }
  alignas(KeyTreeNode) std::array<char, inner_bytes> copy;
  std::memcpy(copy.data(), bytes(), slot_offset(count_));
  std::memcpy(copy.data() + tails_offset_, bytes() + tails_offset_, size_bytes() - tails_offset_);
  fill(*reinterpret_cast<const KeyTreeNode*>(copy.data()), 0, end, prefix_size);
}

// Hint i is the head of the last slot of the i-th group of hint_distance() slots.
void KeyTreeNode::update_hints(uint32_t changed_position, uint32_t old_distance) {
  const uint32_t distance = hint_distance();
  if (distance == 0) return;
  for (uint32_t i = distance == old_distance ? changed_position / distance : 0; i < hint_count; ++i) {
    hints_[i] = slot((i + 1) * distance - 1).head;
  }
}

}  // namespace firn::storage
