// A KeyTree is an ordered set of entries, each a byte string and a row id, sorted by memcmp and then by row. It has no
// locks: there is one writer, or any number of readers. Const members write nothing, so a forked child can use them.
//
// It is a B+-tree. Nodes factor out the prefix that their keys share and hold the next eight bytes as an integer, so
// most keys are compared without following a pointer and take 20 bytes with their row.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace firn::storage {

class KeyTreeNode;
class KeyProbe;

class KeyTree {
 public:
  static constexpr size_t max_key_bytes = 2000;

  struct Entry {
    std::string_view key;
    uint64_t row;
  };

  // At an entry, or invalid after stepping off either end. Usable only while change_count() stays the same; after that,
  // seek again from a copy of the last key and row.
  class Cursor {
   public:
    Cursor() = default;

    bool valid() const { return leaf_ != nullptr; }
    uint64_t row() const;
    // Replaces the contents of `out`.
    void copy_key(std::string& out) const;
    // Compares the key, cut to the length of `bound`, with `bound`: zero if the key starts with it.
    int compare_prefix(std::string_view bound) const;
    bool has_key(std::string_view key) const;
    void next();
    void previous();

   private:
    friend class KeyTree;
    Cursor(const KeyTreeNode* leaf, uint32_t position) : leaf_(leaf), position_(position) {}

    const KeyTreeNode* leaf_ = nullptr;
    uint32_t position_ = 0;
  };

  KeyTree() = default;
  KeyTree(KeyTree&& other) noexcept { swap(other); }
  KeyTree& operator=(KeyTree&& other) noexcept;
  ~KeyTree() { clear(); }

  // Returns whether the tree already had an entry with this key. Adding the very same entry again changes nothing. A
  // key that is too long throws 54000; after any exception the entries are as before.
  bool insert(std::string_view key, uint64_t row);
  // Sorts `entries` and inserts them, which leaves the nodes of an empty tree full. Returns whether any key repeats.
  bool load(std::span<Entry> entries);
  // False if there is no such entry.
  bool erase(std::string_view key, uint64_t row) noexcept;
  void clear() noexcept;

  // Keys to look for may have any length.
  // The first entry that is not less than (key, row).
  Cursor seek(std::string_view key, uint64_t row = 0) const;
  // The last entry that is less than (key, row).
  Cursor seek_before(std::string_view key, uint64_t row = 0) const;
  Cursor first() const { return seek({}); }

  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  uint64_t change_count() const { return change_count_; }
  size_t memory_bytes() const { return memory_bytes_; }

 private:
  struct Path;
  // The leaf that was last written, and the separator that bounds it above, if any. Runs of keys skip the descent.
  struct RecentLeaf {
    KeyTreeNode* leaf = nullptr;
    const KeyTreeNode* bound_node = nullptr;
    uint32_t bound_position = 0;
  };

  void swap(KeyTree& other) noexcept;
  const KeyTreeNode* find_leaf(const KeyProbe& probe) const;
  void find_path(const KeyProbe& probe, Path& path) const;
  uint32_t locate_for_write(const KeyProbe& probe);
  bool has_key_beside(const KeyTreeNode& leaf, uint32_t position, const KeyProbe& probe) const;
  void make_room(const KeyProbe& probe);
  bool split(const Path& path, uint32_t depth);
  void remove_empty_leaf(const KeyProbe& probe) noexcept;
  KeyTreeNode* new_node(bool is_leaf, bool continues_run = false);
  void free_node(KeyTreeNode* node) noexcept;
  void free_subtree(KeyTreeNode* node) noexcept;

  KeyTreeNode* root_ = nullptr;
  RecentLeaf recent_;
  size_t size_ = 0;
  size_t memory_bytes_ = 0;
  uint64_t change_count_ = 0;
  bool keys_span_leaves_ = false;  // Until a split parts equal keys, one leaf tells whether a key exists.
};

}  // namespace firn::storage
