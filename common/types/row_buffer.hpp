// A RowBuffer is a list of rows that owns their bytes: a query's result, a batch of COPY, a sample of a table.
#pragma once

#include <span>
#include <vector>

#include "common/bytes.hpp"
#include "common/memory/scratch_pool.hpp"
#include "common/types/type.hpp"
#include "common/types/value.hpp"

namespace firn {

class RowBuffer;

// Where the rows of a result go that would make its RowBuffer too large. Parallel workers may call take() at once.
class RowOverflow {
 public:
  virtual void take(const RowBuffer& rows) = 0;
  // The rows so far are void: their statement has been undone.
  virtual void discard() = 0;

 protected:
  ~RowOverflow() = default;
};

class RowBuffer {
 public:
  static constexpr size_t overflow_bytes = 2 << 20;

  RowBuffer() = default;
  explicit RowBuffer(std::span<const Type> types, Arena::Source source = Arena::Source::Heap)
      : rows_(scratch::Allocator<const Value*>{source == Arena::Source::Scratch}), arena_(source) {
    reset(types);
  }

  // Empties the buffer and keeps some of its memory.
  void reset(std::span<const Type> types);
  void clear();
  // Copies the row and the bytes that it refers to.
  void append(const Value* row);
  // Adds a row for the caller to fill. Its bytes have to live in arena().
  Value* append_uninitialized();
  // Moves all rows of `other`, which has the same types, to the end.
  void splice(RowBuffer& other);

  // From now on append() hands all rows over whenever they pass overflow_bytes, so the buffer has only the last ones.
  void set_overflow(RowOverflow* overflow) { overflow_ = overflow; }
  RowOverflow* overflow() const { return overflow_; }
  // Adds rows to those that were handed over, while there are no others. Without an overflow it splices them.
  void pass_on(RowBuffer& earlier);

  size_t size() const { return rows_.size(); }
  // With those that were handed over.
  size_t total_size() const { return handed_over_ + rows_.size(); }
  size_t total_bytes() const { return handed_over_bytes_ + held_bytes(); }
  bool empty() const { return rows_.empty(); }
  const Value* operator[](size_t index) const { return rows_[index]; }
  std::span<const Value* const> rows() const { return rows_; }
  std::span<const Type> types() const { return types_; }
  Arena& arena() { return arena_; }

  // For handing rows to another of firn's processes; not a stored format.
  void write(ByteWriter& out) const;
  void read(ByteReader& in);

 private:
  size_t held_bytes() const { return arena_.size_bytes() + rows_.size() * sizeof(Value*); }
  void drop_rows();

  std::vector<Type> types_;
  std::vector<uint32_t> varlen_columns_;
  scratch::List<const Value*> rows_{scratch::Allocator<const Value*>{false}};
  Arena arena_;
  RowOverflow* overflow_ = nullptr;
  size_t handed_over_ = 0;
  size_t handed_over_bytes_ = 0;
};

}  // namespace firn
