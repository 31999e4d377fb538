// A set of ColumnIds as one bit each. The columns of a short statement fit without an allocation.
#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include "sql/plan/expr.hpp"

namespace firn::sql {

class ColumnSet {
 public:
  // Visits the members in ascending order.
  class Iterator {
   public:
    Iterator(const ColumnSet& set, size_t bit) : set_(&set), bit_(bit) {}
    ColumnId operator*() const { return static_cast<ColumnId>(bit_); }
    Iterator& operator++() {
      bit_ = set_->next_member(bit_ + 1);
      return *this;
    }
    bool operator==(const Iterator&) const = default;

   private:
    const ColumnSet* set_;
    size_t bit_;
  };

  ColumnSet() = default;
  ColumnSet(std::initializer_list<ColumnId> ids) { add(ids); }
  explicit ColumnSet(std::span<const ColumnId> ids) { add(ids); }

  void add(ColumnId id) { writable_word(raw(id) / 64) |= mask(id); }
  void add(std::span<const ColumnId> ids);
  void remove(ColumnId id) { writable_word(raw(id) / 64) &= ~mask(id); }

  bool contains(ColumnId id) const { return (word(raw(id) / 64) & mask(id)) != 0; }
  bool contains(const ColumnSet& other) const;
  bool intersects(const ColumnSet& other) const;
  bool empty() const { return next_member(0) == no_member; }
  size_t size() const;
  std::vector<ColumnId> to_vector() const;

  ColumnSet& operator|=(const ColumnSet& other);
  ColumnSet& operator&=(const ColumnSet& other);
  ColumnSet& operator-=(const ColumnSet& other);
  friend ColumnSet operator|(ColumnSet left, const ColumnSet& right) { return std::move(left |= right); }
  friend ColumnSet operator&(ColumnSet left, const ColumnSet& right) { return std::move(left &= right); }
  friend ColumnSet operator-(ColumnSet left, const ColumnSet& right) { return std::move(left -= right); }
  bool operator==(const ColumnSet& other) const { return contains(other) && other.contains(*this); }

  Iterator begin() const { return {*this, next_member(0)}; }
  Iterator end() const { return {*this, no_member}; }

 private:
  static constexpr size_t inline_words = 4;
  static constexpr size_t no_member = SIZE_MAX;

  static uint64_t mask(ColumnId id) { return uint64_t{1} << (raw(id) % 64); }
  size_t word_count() const { return inline_words + overflow_.size(); }
  uint64_t word(size_t index) const {
    if (index < inline_words) return inline_[index];
    return index < word_count() ? overflow_[index - inline_words] : 0;
  }
  uint64_t& writable_word(size_t index);
  size_t next_member(size_t from) const;

  std::array<uint64_t, inline_words> inline_{};
  std::vector<uint64_t> overflow_;
};

}  // namespace firn::sql
