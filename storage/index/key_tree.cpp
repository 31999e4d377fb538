#include "storage/index/key_tree.hpp"

#include <algorithm>
#include <utility>

#include "common/error.hpp"
#include "storage/index/key_tree_node.hpp"
#include "storage/index/key_tree_pool.hpp"

namespace firn::storage {
namespace {

constinit KeyTreePool leaf_pool(KeyTreeNode::leaf_bytes);
constinit KeyTreePool inner_pool(KeyTreeNode::inner_bytes);

// Asks for the header, the hints and the prefix at once.
KeyTreeNode* prefetched(KeyTreeNode* node) {
  __builtin_prefetch(reinterpret_cast<const char*>(node) + 64);
  __builtin_prefetch(reinterpret_cast<const char*>(node) + 128);
  return node;
}

bool is_at(const KeyTreeNode& leaf, uint32_t position, const KeyProbe& probe) {
  return position < leaf.count() && leaf.compare_entry(probe, position) == 0;
}

}  // namespace

// The nodes from the root to a leaf, each with the probe's rank in it.
struct KeyTree::Path {
  struct Step {
    KeyTreeNode* node;
    uint32_t position;
  };
  // A split leaves two children on each side, so each level takes twice the inserts of the one below to appear.
  std::array<Step, 64> steps;
  uint32_t leaf_depth;
};

uint64_t KeyTree::Cursor::row() const { return leaf_->row(position_); }

void KeyTree::Cursor::copy_key(std::string& out) const {
  KeyTreeNode::KeyBuffer buffer;
  out = leaf_->key(position_, buffer);
}

int KeyTree::Cursor::compare_prefix(std::string_view bound) const {
  return leaf_->compare_start(position_, {bound, 0});
}

bool KeyTree::Cursor::has_key(std::string_view key) const { return leaf_->compare_key({key, 0}, position_) == 0; }

void KeyTree::Cursor::next() {
  if (++position_ < leaf_->count()) return;
  leaf_ = leaf_->next_leaf();
  position_ = 0;
}

void KeyTree::Cursor::previous() {
  if (position_ == 0) {
    leaf_ = leaf_->previous_leaf();
    if (leaf_ == nullptr) return;
    position_ = leaf_->count();
  }
  --position_;
}

KeyTree& KeyTree::operator=(KeyTree&& other) noexcept {
  swap(other);
  return *this;
}

void KeyTree::swap(KeyTree& other) noexcept {
  std::swap(root_, other.root_);
  std::swap(recent_, other.recent_);
  std::swap(size_, other.size_);
  std::swap(memory_bytes_, other.memory_bytes_);
  std::swap(keys_span_leaves_, other.keys_span_leaves_);
  change_count_ = other.change_count_ = std::max(change_count_, other.change_count_) + 1;
}

const KeyTreeNode* KeyTree::find_leaf(const KeyProbe& probe) const {
  const KeyTreeNode* node = root_;
  while (!node->is_leaf()) node = prefetched(node->child(node->rank(probe, true)));
  return node;
}

void KeyTree::find_path(const KeyProbe& probe, Path& path) const {
  KeyTreeNode* node = root_;
  for (path.leaf_depth = 0; !node->is_leaf(); ++path.leaf_depth) {
    const uint32_t position = node->rank(probe, true);
    path.steps[path.leaf_depth] = {node, position};
    node = prefetched(node->child(position));
  }
  path.steps[path.leaf_depth] = {node, node->rank(probe, false)};
}

KeyTree::Cursor KeyTree::seek(std::string_view key, uint64_t row) const {
  if (root_ == nullptr) return {};
  const KeyProbe probe(key, row);
  const KeyTreeNode* leaf = find_leaf(probe);
  const uint32_t position = leaf->rank(probe, false);
  return position < leaf->count() ? Cursor(leaf, position) : Cursor(leaf->next_leaf(), 0);
}

KeyTree::Cursor KeyTree::seek_before(std::string_view key, uint64_t row) const {
  if (root_ == nullptr) return {};
  const KeyProbe probe(key, row);
  const KeyTreeNode* leaf = find_leaf(probe);
  Cursor cursor(leaf, leaf->rank(probe, false));
  cursor.previous();
  return cursor;
}

// Makes the probe's leaf the recent one and returns its position there.
uint32_t KeyTree::locate_for_write(const KeyProbe& probe) {
  if (const KeyTreeNode* leaf = recent_.leaf; leaf != nullptr && leaf->compare_entry(probe, 0) >= 0) {
    if (leaf->compare_entry(probe, leaf->count() - 1) <= 0) return leaf->rank(probe, false);
    if (recent_.bound_node == nullptr || recent_.bound_node->compare_entry(probe, recent_.bound_position) < 0) {
      return leaf->count();
    }
  }
  Path path;
  find_path(probe, path);
  recent_ = {path.steps[path.leaf_depth].node};
  for (const auto [node, position] : std::span(path.steps).first(path.leaf_depth)) {
    if (position == node->count()) continue;
    recent_.bound_node = node;
    recent_.bound_position = position;
  }
  return path.steps[path.leaf_depth].position;
}

// Whether the entry before `position` or the one at it has the probe's key.
bool KeyTree::has_key_beside(const KeyTreeNode& leaf, uint32_t position, const KeyProbe& probe) const {
  if (position > 0 && leaf.compare_key(probe, position - 1) == 0) return true;
  if (position < leaf.count() && leaf.compare_key(probe, position) == 0) return true;
  if (!keys_span_leaves_) return false;
  const KeyTreeNode* previous = position == 0 ? leaf.previous_leaf() : nullptr;
  const KeyTreeNode* next = position == leaf.count() ? leaf.next_leaf() : nullptr;
  return (previous != nullptr && previous->compare_key(probe, previous->count() - 1) == 0) ||
         (next != nullptr && next->compare_key(probe, 0) == 0);
}

bool KeyTree::insert(std::string_view key, uint64_t row) {
  if (key.size() > max_key_bytes) {
    throw SqlError(SqlState::ProgramLimitExceeded, "index key size {} exceeds maximum {}", key.size(), max_key_bytes)
        .hint("Index a hash of the value instead.");
  }
  if (root_ == nullptr) root_ = new_node(true);
  const KeyProbe probe(key, row);
  uint32_t position = locate_for_write(probe);
  const bool had_key = has_key_beside(*recent_.leaf, position, probe);
  if (had_key && is_at(*recent_.leaf, position, probe)) return true;
  ++change_count_;
  while (!recent_.leaf->insert(position, probe)) {
    make_room(probe);
    position = locate_for_write(probe);
  }
  ++size_;
  return had_key;
}

bool KeyTree::load(std::span<Entry> entries) {
  const auto by_key_and_row = [](const Entry& left, const Entry& right) {
    const int order = left.key.compare(right.key);
    return order != 0 ? order < 0 : left.row < right.row;
  };
  if (!std::ranges::is_sorted(entries, by_key_and_row)) std::ranges::sort(entries, by_key_and_row);
  bool repeats = false;
  for (const Entry& entry : entries) repeats |= insert(entry.key, entry.row);
  return repeats;
}

// Splits the probe's leaf or, if its parent has no room for that, the lowest ancestor that can be split.
void KeyTree::make_room(const KeyProbe& probe) {
  recent_ = {};
  Path path;
  find_path(probe, path);
  for (uint32_t depth = path.leaf_depth; !split(path, depth);) --depth;
}

bool KeyTree::split(const Path& path, uint32_t depth) {
  KeyTreeNode& node = *path.steps[depth].node;
  const uint32_t position = node.split_position(path.steps[depth].position);
  KeyTreeNode::KeyBuffer buffer;
  std::string_view key = node.key(position, buffer);
  uint64_t row = node.row(position);
  if (node.is_leaf()) {
    KeyTreeNode::KeyBuffer left_buffer;
    const std::string_view left = node.key(position - 1, left_buffer);
    if (left == key) {
      keys_span_leaves_ = true;
    } else {
      key = key.substr(0, std::ranges::mismatch(key, left).in1 - key.begin() + 1);
      row = 0;
    }
  }
  if (depth == 0) {
    // If the next allocation fails, a root with one child is still a sound tree.
    KeyTreeNode* root = new_node(false);
    root->set_first_child(std::exchange(root_, root));
  }
  const Path::Step parent = depth == 0 ? Path::Step{root_, 0} : path.steps[depth - 1];
  const bool continues_run = position != node.count() / 2;
  KeyTreeNode* right = new_node(node.is_leaf(), continues_run);
  if (!parent.node->insert(parent.position, {key, row}, right)) {
    free_node(right);
    return false;
  }
  node.split(position, *right);
  if (node.is_leaf()) right->link_after(node);
  return true;
}

bool KeyTree::erase(std::string_view key, uint64_t row) noexcept {
  if (root_ == nullptr) return false;
  const KeyProbe probe(key, row);
  const uint32_t position = locate_for_write(probe);
  if (!is_at(*recent_.leaf, position, probe)) return false;
  recent_.leaf->erase(position);
  --size_;
  ++change_count_;
  if (size_ == 0) {
    clear();
  } else if (recent_.leaf->count() == 0) {
    remove_empty_leaf(probe);
  }
  return true;
}

void KeyTree::remove_empty_leaf(const KeyProbe& probe) noexcept {
  recent_ = {};
  Path path;
  find_path(probe, path);
  uint32_t depth = path.leaf_depth;
  path.steps[depth].node->unlink();
  // An inner node without separators has just the one child, and goes with it.
  while (path.steps[depth].node->count() == 0) free_node(path.steps[depth--].node);
  path.steps[depth].node->erase_child(path.steps[depth].position);
  while (!root_->is_leaf() && root_->count() == 0) free_node(std::exchange(root_, root_->child(0)));
}

void KeyTree::clear() noexcept {
  if (root_ != nullptr) free_subtree(std::exchange(root_, nullptr));
  recent_ = {};
  size_ = 0;
  keys_span_leaves_ = false;
  ++change_count_;
}

KeyTreeNode* KeyTree::new_node(bool is_leaf, bool continues_run) {
  const auto area = continues_run ? KeyTreePool::Area::Quiet : KeyTreePool::Area::Busy;
  auto* node = new ((is_leaf ? leaf_pool : inner_pool).allocate(area)) KeyTreeNode(is_leaf);
  memory_bytes_ += node->size_bytes();
  return node;
}

void KeyTree::free_node(KeyTreeNode* node) noexcept {
  memory_bytes_ -= node->size_bytes();
  (node->is_leaf() ? leaf_pool : inner_pool).release(node);
}

void KeyTree::free_subtree(KeyTreeNode* node) noexcept {
  if (!node->is_leaf()) {
    for (uint32_t i = 0; i <= node->count(); ++i) free_subtree(node->child(i));
  }
  free_node(node);
}

}  // namespace firn::storage
