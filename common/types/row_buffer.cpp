#include "common/types/row_buffer.hpp"

#include <algorithm>
#include <utility>

namespace firn {

void RowBuffer::reset(std::span<const Type> types) {
  clear();
  if (std::ranges::equal(types, types_)) return;
  types_.assign(types.begin(), types.end());
  varlen_columns_.clear();
  for (uint32_t i = 0; i < types_.size(); ++i) {
    if (physical_of(types_[i]) == Physical::Varlen) varlen_columns_.push_back(i);
  }
}

void RowBuffer::clear() {
  if (overflow_ != nullptr) overflow_->discard();
  handed_over_ = handed_over_bytes_ = 0;
  drop_rows();
}

void RowBuffer::drop_rows() {
  constexpr size_t kept_rows = 1024;
  if (rows_.capacity() > kept_rows) rows_ = scratch::List<const Value*>(rows_.get_allocator());
  rows_.clear();
  arena_.reset();
}

void RowBuffer::append(const Value* row) {
  if (overflow_ != nullptr && held_bytes() > overflow_bytes) {
    overflow_->take(*this);
    handed_over_ += rows_.size();
    handed_over_bytes_ += held_bytes();
    drop_rows();
  }
  Value* copy = append_uninitialized();
  std::copy_n(row, types_.size(), copy);
  for (uint32_t i : varlen_columns_) {
    if (!row[i].is_null) copy[i].datum = Text::copy(arena_, Text::view_of(row[i].datum)).datum();
  }
}

Value* RowBuffer::append_uninitialized() {
  auto* row = arena_.allocate_array<Value>(types_.size());
  rows_.push_back(row);
  return row;
}

void RowBuffer::splice(RowBuffer& other) {
  rows_.insert(rows_.end(), other.rows_.begin(), other.rows_.end());
  other.rows_.clear();
  handed_over_ += std::exchange(other.handed_over_, 0);
  handed_over_bytes_ += std::exchange(other.handed_over_bytes_, 0);
  arena_.adopt(other.arena_);
}

void RowBuffer::pass_on(RowBuffer& earlier) {
  if (overflow_ == nullptr) return splice(earlier);
  overflow_->take(earlier);
  handed_over_ += earlier.size();
  handed_over_bytes_ += earlier.held_bytes();
}

void RowBuffer::write(ByteWriter& out) const {
  out.put(static_cast<uint32_t>(types_.size()));
  for (Type type : types_) out.put(type);
  out.put(static_cast<uint64_t>(rows_.size()));
  for (const Value* row : rows_) {
    for (size_t i = 0; i < types_.size(); ++i) out.put(row[i]);
    for (uint32_t i : varlen_columns_) {
      if (!row[i].is_null && !Text::of(row[i].datum).is_inline()) out.put_string(Text::view_of(row[i].datum));
    }
  }
}

void RowBuffer::read(ByteReader& in) {
  std::vector<Type> types(in.get<uint32_t>());
  for (Type& type : types) type = in.get<Type>();
  reset(types);
  for (auto left = in.get<uint64_t>(); left > 0; --left) {
    Value* row = append_uninitialized();
    for (size_t i = 0; i < types_.size(); ++i) row[i] = in.get<Value>();
    for (uint32_t i : varlen_columns_) {
      if (row[i].is_null || Text::of(row[i].datum).is_inline()) continue;
      row[i].datum = Text::copy(arena_, in.get_string()).datum();
    }
  }
}

}  // namespace firn
