#include "sql/plan/column_set.hpp"

#include <bit>

namespace firn::sql {

void ColumnSet::add(std::span<const ColumnId> ids) {
  for (ColumnId id : ids) add(id);
}

bool ColumnSet::contains(const ColumnSet& other) const {
  for (size_t i = 0; i < other.word_count(); ++i) {
    if ((other.word(i) & ~word(i)) != 0) return false;
  }
  return true;
}

bool ColumnSet::intersects(const ColumnSet& other) const {
  for (size_t i = 0; i < word_count(); ++i) {
    if ((word(i) & other.word(i)) != 0) return true;
  }
  return false;
}

size_t ColumnSet::size() const {
  size_t count = 0;
  for (size_t i = 0; i < word_count(); ++i) count += std::popcount(word(i));
  return count;
}

std::vector<ColumnId> ColumnSet::to_vector() const {
  std::vector<ColumnId> ids;
  for (ColumnId id : *this) ids.push_back(id);
  return ids;
}

ColumnSet& ColumnSet::operator|=(const ColumnSet& other) {
  for (size_t i = other.word_count(); i-- > 0;) writable_word(i) |= other.word(i);
  return *this;
}

ColumnSet& ColumnSet::operator&=(const ColumnSet& other) {
  for (size_t i = 0; i < word_count(); ++i) writable_word(i) &= other.word(i);
  return *this;
}

ColumnSet& ColumnSet::operator-=(const ColumnSet& other) {
  for (size_t i = 0; i < word_count(); ++i) writable_word(i) &= ~other.word(i);
  return *this;
}

uint64_t& ColumnSet::writable_word(size_t index) {
  if (index < inline_words) return inline_[index];
  if (index >= word_count()) overflow_.resize(index + 1 - inline_words);
  return overflow_[index - inline_words];
}

size_t ColumnSet::next_member(size_t from) const {
  uint64_t wanted = ~uint64_t{0} << (from % 64);
  for (size_t i = from / 64; i < word_count(); ++i, wanted = ~uint64_t{0}) {
    if (const uint64_t bits = word(i) & wanted) return i * 64 + std::countr_zero(bits);
  }
  return no_member;
}

}  // namespace firn::sql
